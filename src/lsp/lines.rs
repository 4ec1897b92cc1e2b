//! Byte offsets to the protocol's positions and back. Those count lines from 0 and columns in UTF-16 units.

use super::protocol::{Position, Range};
use crate::source::Span;

/// A text whose lines end in `\n`.
#[derive(Clone, Copy)]
pub struct Lines<'a>(pub &'a str);

impl<'a> Lines<'a> {
    /// The part of its line that comes before an offset.
    pub fn before(self, offset: usize) -> &'a str {
        self.0[..offset].rsplit('\n').next().unwrap_or_default()
    }

    pub fn position(self, offset: usize) -> Position {
        let line = self.0[..offset].matches('\n').count();
        Position::new(
            line as u32,
            self.before(offset).encode_utf16().count() as u32,
        )
    }

    pub fn range(self, span: Span) -> Range {
        Range {
            start: self.position(span.start),
            end: self.position(span.end),
        }
    }

    /// A position beyond its line or the text means the end of that.
    pub fn offset(self, position: Position) -> usize {
        let start: usize = self
            .0
            .split_inclusive('\n')
            .take(position.line as usize)
            .map(str::len)
            .sum();
        let mut units = 0;
        let passed = self.0[start..].chars().take_while(|&c| {
            units += c.len_utf16();
            c != '\n' && units <= position.character as usize
        });
        start + passed.map(char::len_utf8).sum::<usize>()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn columns_count_utf16_units() {
        let lines = Lines("a\n∀𝔾x\n");
        let x = lines.0.find('x').unwrap();
        assert_eq!(lines.position(x), Position::new(1, 3));
        assert_eq!(lines.offset(Position::new(1, 3)), x);
        assert_eq!(lines.offset(Position::new(1, 2)), x - '𝔾'.len_utf8());
        assert_eq!(lines.offset(Position::new(0, 9)), 1);
        assert_eq!(lines.offset(Position::new(9, 9)), lines.0.len());
    }
}
