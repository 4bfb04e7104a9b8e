//! Source text, and places in it.

use std::ops::Range;

/// A spec or narrative, decoded and with its line ends made `\n`.
#[derive(Debug)]
pub struct Source {
    /// The path as the user would type it.
    pub name: String,
    pub text: String,
    line_starts: Vec<usize>,
}

impl Source {
    pub fn new(name: String, text: String) -> Self {
        let line_starts = [0].into_iter().chain(memchr::memchr_iter(b'\n', text.as_bytes()).map(|end| end + 1));
        Self { line_starts: line_starts.collect(), name, text }
    }

    /// The line, from 0, that holds an offset.
    pub fn line_of(&self, offset: usize) -> usize {
        self.line_starts.partition_point(|&start| start <= offset) - 1
    }

    /// The bytes of a line, without its end.
    pub fn line_span(&self, line: usize) -> Range<usize> {
        let start = self.line_starts.get(line).copied().unwrap_or(self.text.len());
        start..self.line_starts.get(line + 1).map_or(self.text.len(), |next| next - 1)
    }

    pub fn place(&self, span: Range<usize>) -> Place {
        let line = self.line_of(span.start);
        let whole = self.line_span(line);
        let within = span.start.saturating_sub(whole.start)..span.end.saturating_sub(whole.start);
        Place::new(&self.name, line + 1, self.text[whole].as_bytes(), within)
    }
}

#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct Place {
    pub file: String,
    /// From 1, as is the column, which counts characters.
    pub line: usize,
    pub column: usize,
    /// The source line, cut to fit a terminal: before, at and after the fault.
    pub excerpt: [String; 3],
}

impl Place {
    pub fn new(file: &str, line: usize, text: &[u8], span: Range<usize>) -> Self {
        const CONTEXT: usize = 70;
        let start = span.start.min(text.len());
        let end = span.end.clamp(start, text.len());
        let printable = |c: char| if c.is_control() { ' ' } else { c };
        let head = |bytes: &[u8]| -> String {
            let text = String::from_utf8_lossy(&bytes[..bytes.len().min(8 * CONTEXT)]);
            let cut = text.chars().nth(CONTEXT).map(|_| '…');
            text.chars().take(CONTEXT).map(printable).chain(cut).collect()
        };
        let before = String::from_utf8_lossy(&text[..start]);
        let column = before.chars().count();
        let cut = (column > CONTEXT).then_some('…');
        let before =
            cut.into_iter().chain(before.chars().skip(column.saturating_sub(CONTEXT)).map(printable)).collect();
        Self {
            file: file.into(),
            line,
            column: column + 1,
            excerpt: [before, head(&text[start..end]), head(&text[end..])],
        }
    }
}
