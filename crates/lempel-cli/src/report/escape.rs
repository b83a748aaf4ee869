//! Showing names that others chose, without letting them drive the terminal.

use std::fmt::{self, Write};
use std::path::Path;

/// A path that displays control characters and invalid UTF-8 as escapes.
pub struct Escaped<'a>(pub &'a Path);

impl fmt::Display for Escaped<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        EscapedBytes(self.0.as_os_str().as_encoded_bytes()).fmt(f)
    }
}

/// Text from inside a file that displays control characters and invalid UTF-8 as escapes.
pub struct EscapedBytes<'a>(pub &'a [u8]);

impl fmt::Display for EscapedBytes<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for chunk in self.0.utf8_chunks() {
            for character in chunk.valid().chars() {
                if character.is_control() || reorders_text(character) {
                    write!(f, "{}", character.escape_default())?;
                } else {
                    f.write_char(character)?;
                }
            }
            write!(f, "{}", chunk.invalid().escape_ascii())?;
        }
        Ok(())
    }
}

/// Unicode's bidirectional embeddings, overrides and isolates.
fn reorders_text(character: char) -> bool {
    matches!(character, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_what_could_mislead_is_escaped() {
        let shown = |name: &str| Escaped(Path::new(name)).to_string();
        assert_eq!(shown("naïve 'résumé'.txt"), "naïve 'résumé'.txt");
        assert_eq!(shown("a\n\x1b[2J\u{9b}\u{202e}"), r"a\n\u{1b}[2J\u{9b}\u{202e}");
    }
}
