//! The parallel codecs after `fork`, and where the system limits threads or address space.

#![cfg(target_os = "linux")]
#![allow(unsafe_code)]

mod support;

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Mutex;
use std::{fs, io};

use lempel::gzip::{ParallelCompressor, ParallelDecompressor};
use lempel::{Codec, ErrorKind, Flush, Progress, Status, Threads};
use rustix::process::{Resource, Rlimit, setrlimit};
use support::{Splits, drive, finish, prose};

/// Held by each test, so that none forks while another starts a thread.
static ONE_AT_A_TIME: Mutex<()> = Mutex::new(());

/// Runs `check` in a forked child, and fails if the child panics, aborts or hangs.
fn in_child(check: impl FnOnce()) {
    const PATIENCE_SECONDS: u32 = 120;
    // SAFETY: the child runs `check` and leaves by `_exit`; glibc and musl keep `malloc` usable.
    let status = unsafe {
        let child = libc::fork();
        assert!(child >= 0, "{}", io::Error::last_os_error());
        if child == 0 {
            libc::alarm(PATIENCE_SECONDS);
            libc::_exit(catch_unwind(AssertUnwindSafe(check)).is_err().into());
        }
        let mut status = 0;
        assert_eq!(libc::waitpid(child, &mut status, 0), child);
        status
    };
    assert_eq!(status, 0, "the child's wait status");
}

fn limit(resource: Resource, value: u64) {
    setrlimit(resource, Rlimit { current: Some(value), maximum: Some(value) }).unwrap();
}

fn codecs() -> (ParallelCompressor, ParallelDecompressor) {
    let threads = Threads::new(16.try_into().unwrap());
    (
        ParallelCompressor::with_options(Default::default(), threads),
        ParallelDecompressor::with_options(Default::default(), threads),
    )
}

/// Text of many chunks, and its gzip file.
fn sample() -> (Vec<u8>, Vec<u8>) {
    let plain = prose(1, 6 << 20);
    let packed = codecs().0.compress(&plain).unwrap();
    (plain, packed)
}

fn assert_both_directions_work(plain: &[u8], packed: &[u8]) {
    let (mut compressor, mut decompressor) = codecs();
    assert!(compressor.compress(plain).unwrap() == packed);
    assert!(decompressor.decompress(packed).unwrap() == plain);
}

/// Forks in the middle of `input`. The child may finish the stream or fail, and nothing else.
fn fork_in_mid_stream(mut codec: impl Codec, input: &[u8], expected: &[u8]) {
    let (front, back) = input.split_at(input.len() / 2);
    let begun = drive(&mut codec, front, Flush::None, Splits::WHOLE).output;
    in_child(|| {
        let (mut unread, mut output, mut room) = (back, begun.clone(), vec![0; 1 << 20]);
        loop {
            match codec.process(unread, &mut room, Flush::Finish) {
                Ok(Progress { read, written, status }) => {
                    unread = &unread[read..];
                    output.extend(&room[..written]);
                    if status == Status::Done {
                        break assert!(output == expected);
                    }
                }
                Err(error) => break assert_eq!(error.kind(), ErrorKind::Internal),
            }
        }
        assert!(expected.starts_with(&output));
        codec.reset();
        assert!(finish(&mut codec, input, Splits::WHOLE) == expected);
    });
    assert!([begun, finish(&mut codec, back, Splits::WHOLE)].concat() == expected);
}

#[test]
fn a_forked_child_never_waits_for_its_parents_threads() {
    let _alone = ONE_AT_A_TIME.lock();
    let ((plain, packed), (compressor, decompressor)) = (sample(), codecs());
    fork_in_mid_stream(compressor, &plain, &packed);
    fork_in_mid_stream(decompressor, &packed, &plain);

    let mut compressor = Some(codecs().0);
    drive(compressor.as_mut().unwrap(), &plain, Flush::None, Splits::WHOLE);
    in_child(|| drop(compressor.take()));
}

#[test]
fn little_address_space_means_fewer_threads() {
    let _alone = ONE_AT_A_TIME.lock();
    let (plain, packed) = sample();
    for spare_mib in [48, 150, 300, 600] {
        in_child(|| {
            let statm = fs::read_to_string("/proc/self/statm").unwrap();
            let pages: u64 = statm.split(' ').next().unwrap().parse().unwrap();
            limit(Resource::As, pages * rustix::param::page_size() as u64 + (spare_mib << 20));
            assert_both_directions_work(&plain, &packed);
        });
    }
}

#[test]
fn the_caller_works_alone_where_no_thread_may_start() {
    const NOBODY: libc::uid_t = 65534;
    let _alone = ONE_AT_A_TIME.lock();
    let (plain, packed) = sample();
    in_child(|| {
        // The limit does not bind root. For anyone else this call fails, and need not succeed.
        // SAFETY: it takes no pointer.
        unsafe { libc::setuid(NOBODY) };
        limit(Resource::Nproc, 1);
        assert!(std::thread::Builder::new().spawn(|| {}).is_err());
        assert_both_directions_work(&plain, &packed);
    });
}
