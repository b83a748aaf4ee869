//! Parsing gzip's and pigz's command lines as `getopt_long` does: short flags cluster, long flags
//! may be shortened, flags may follow file names, and the last of two wins.

use std::env;
use std::ffi::{OsStr, OsString};

use clap::{Arg, ArgAction, Command, ValueHint, value_parser};

use super::flags::{Effect, Flag, level_of};
use super::options::{Action, Options, Program};
use crate::os;
use crate::report::{EscapedBytes, Problem, Reporter, Result, Severity};

/// A name under which the program stands in for another.
pub struct Alias {
    pub name: &'static str,
    program: Program,
    action: Action,
    to_stdout: bool,
}

pub const SUBCOMMAND: Alias = Alias::new("lempel gzip", Program::Gzip, Action::Compress);

const LINKS: &[Alias] = &[
    Alias::new("gzip", Program::Gzip, Action::Compress),
    Alias::new("gunzip", Program::Gzip, Action::Decompress),
    Alias { to_stdout: true, ..Alias::new("zcat", Program::Gzip, Action::Decompress) },
    Alias::new("pigz", Program::Pigz, Action::Compress),
    Alias::new("unpigz", Program::Pigz, Action::Decompress),
];

impl Alias {
    const fn new(name: &'static str, program: Program, action: Action) -> Self {
        Self { name, program, action, to_stdout: false }
    }

    pub fn named(name: &OsStr) -> Option<&'static Self> {
        LINKS.iter().find(|alias| name == alias.name)
    }

    /// The options from the environment and then from `words`.
    pub(super) fn parse(&self, words: Vec<OsString>, reporter: &mut Reporter) -> Result<Options> {
        let Self { name, program, action, to_stdout } = *self;
        let mut options =
            Options { program, action, to_stdout, suffix: ".gz".into(), ..Options::default() };
        let usage = |cause| {
            Problem::usage(format!("{name}: {cause}\nTry `{name} --help' for more information.\n"))
        };

        let variables = if program == Program::Gzip { &["GZIP"][..] } else { &["GZIP", "PIGZ"] };
        for &variable in variables {
            let words = split(&env::var_os(variable).unwrap_or_default());
            let is_set = !words.is_empty();
            Parser::run(&mut options, words, Some(variable)).map_err(usage)?;
            if is_set && program == Program::Gzip && !options.is_quiet() {
                let cause = "GZIP environment variable is deprecated; use an alias or script";
                reporter.report(Problem::new(Severity::Notice, "warning", cause));
            }
        }
        Parser::run(&mut options, words, None).map_err(usage)?;
        if options.suffix.is_empty() && options.request.is_none() {
            return Err(Problem::usage(format!("{name}: invalid suffix ''\n")));
        }
        if options.files.is_empty() {
            options.files.push("-".into());
        }
        Ok(options)
    }

    /// The flags as clap knows them, for the help, the completions and the manual.
    pub fn clap_command(&self) -> Command {
        let flags = Flag::all(self.program).filter(|flag| !flag.help.is_empty()).map(|flag| {
            let arg = Arg::new(flag.help).help(flag.help);
            let arg = arg.short(flag.short_names().next()).long(flag.long_names().next());
            match flag.effect {
                Effect::Value(name, _) => arg.value_name(name),
                _ => arg.action(ArgAction::SetTrue),
            }
        });
        let files = Arg::new("FILE")
            .help(
                "The files to work on; with none, or for -, standard input goes to standard output",
            )
            .action(ArgAction::Append)
            .value_parser(value_parser!(OsString))
            .value_hint(ValueHint::AnyPath);
        let model = if self.program == Program::Gzip { "GNU gzip" } else { "pigz" };
        Command::new(self.name)
            .about(format!("Compress or restore files in place, as {model} does"))
            .disable_help_flag(true)
            .args(flags)
            .arg(files)
    }
}

/// The words of an environment variable, which knows no quoting.
fn split(text: &OsStr) -> Vec<OsString> {
    let words = text.as_encoded_bytes().split(|byte| b" \t".contains(byte));
    words.filter(|word| !word.is_empty()).map(to_os_string).collect()
}

fn to_os_string(bytes: &[u8]) -> OsString {
    os::path_from_bytes(bytes).into()
}

/// `Err` is the cause of a usage error.
type Parsed<T = ()> = std::result::Result<T, String>;

struct Parser<'a> {
    options: &'a mut Options,
    words: std::vec::IntoIter<OsString>,
    /// The environment variable that the words come from.
    variable: Option<&'a str>,
}

impl<'a> Parser<'a> {
    fn run(options: &'a mut Options, words: Vec<OsString>, variable: Option<&'a str>) -> Parsed {
        let mut parser = Self { options, words: words.into_iter(), variable };
        while let (None, Some(word)) = (parser.options.request, parser.words.next()) {
            match (word.as_encoded_bytes(), variable) {
                ([b'-', b'-'], None) => parser.options.files.extend(&mut parser.words),
                ([b'-', b'-', long @ ..], _) if !long.is_empty() => parser.long(long)?,
                ([b'-', cluster @ ..], _) if !matches!(cluster, b"" | b"-") => {
                    parser.cluster(cluster)?;
                }
                (_, None) => parser.options.files.push(word),
                (word, Some(variable)) => {
                    let word = EscapedBytes(word);
                    return Err(format!("{word}: non-option in {variable} environment variable"));
                }
            }
        }
        Ok(())
    }

    /// `word` is `name` or `name=value`.
    fn long(&mut self, word: &[u8]) -> Parsed {
        let mut parts = word.splitn(2, |&byte| byte == b'=');
        let (name, value) = (parts.next().unwrap_or_default(), parts.next());
        let spelling = format!("--{}", EscapedBytes(name));

        let flags = Flag::all(self.options.program);
        let is_exact = |flag: &&Flag| flag.long_names().any(|long| long.as_bytes() == name);
        let mut found: Vec<_> = flags
            .clone()
            .filter(|flag| flag.long_names().any(|long| long.as_bytes().starts_with(name)))
            .collect();
        // A flag that is in the help wins over one that is not, so `--b` is `--best`.
        if found.iter().any(|flag| !flag.help.is_empty()) {
            found.retain(|flag| !flag.help.is_empty());
        }
        match (flags.clone().find(is_exact), &found[..]) {
            (Some(flag), _) | (None, &[flag]) => self.apply(flag, &spelling, value),
            (None, []) => Err(format!("unrecognized option '{spelling}'")),
            (None, _) => Err(format!("option '{spelling}' is ambiguous")),
        }
    }

    fn cluster(&mut self, mut letters: &[u8]) -> Parsed {
        let program = self.options.program;
        while let [letter, rest @ ..] = letters {
            if letter.is_ascii_digit() {
                letters = self.level(letters)?;
                continue;
            }
            let shown = EscapedBytes(&letters[..1]);
            let flag = Flag::all(program)
                .find(|flag| flag.short_names().any(|name| name == char::from(*letter)))
                .ok_or_else(|| format!("invalid option -- '{shown}'"))?;
            if matches!(flag.effect, Effect::Value(..)) && !rest.is_empty() {
                let value = rest.strip_prefix(b"=").unwrap_or(rest);
                return self.apply(flag, &format!("-{shown}"), Some(value));
            }
            self.apply(flag, &format!("-{shown}"), None)?;
            letters = if self.options.request.is_some() { &[] } else { rest };
        }
        Ok(())
    }

    /// Takes a level from the start of `letters` and returns the rest. To gzip, `-11` is `-1` twice.
    fn level<'w>(&mut self, letters: &'w [u8]) -> Parsed<&'w [u8]> {
        let program = self.options.program;
        let max_digits = if program == Program::Gzip { 1 } else { usize::MAX };
        let count =
            letters.iter().take(max_digits).take_while(|byte| byte.is_ascii_digit()).count();
        let digits = String::from_utf8_lossy(&letters[..count]);
        let level = digits.parse().ok().and_then(|number| level_of(number, program));
        self.options.level = level.ok_or_else(|| format!("there is no level -{digits}"))?;
        Ok(&letters[count..])
    }

    fn apply(&mut self, flag: &Flag, spelling: &str, attached: Option<&[u8]>) -> Parsed {
        if let (Some(variable), Program::Gzip) = (self.variable, self.options.program)
            && !flag.is_allowed_in_variable()
        {
            return Err(format!("{spelling}: option not valid in {variable} environment variable"));
        }
        match flag.effect {
            Effect::Switch(_) if attached.is_some() => {
                Err(format!("option '{spelling}' doesn't allow an argument"))
            }
            Effect::Switch(set) => {
                set(self.options);
                Ok(())
            }
            Effect::Value(_, take) => {
                let value = attached.map(to_os_string).or_else(|| self.words.next());
                let value =
                    value.ok_or_else(|| format!("option '{spelling}' needs an argument"))?;
                take(self.options, &value).map_err(|cause| {
                    let what = flag.long_names().next().unwrap_or(spelling);
                    format!("invalid {what} '{}': {cause}", EscapedBytes(value.as_encoded_bytes()))
                })
            }
            Effect::Unsupported => Err(format!("{spelling} is not supported")),
        }
    }
}
