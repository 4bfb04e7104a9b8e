//! The text of a data file in UTF-8, whatever form the file has. That of a large file stays on the disk if it can.

use std::borrow::Cow;
use std::ops::Range;
use std::sync::{Arc, OnceLock};

use super::dialect::{self, Separator};
use super::options::ReadOptions;
use super::part::Part;
use super::records::{self, ends_line, line_starts, whole_lines};
use super::workbook;
use crate::fault::{Fault, Place, Result, require};
use crate::files::decode::{Doubt, decode, doubt};
use crate::files::{Input, PIECE};

/// The delimiter of text that was made from a workbook.
pub const CELL_BREAK: u8 = b'\t';
const UNDECODED: &[u8] = "\u{fffd}".as_bytes();

pub struct DataText {
    /// For places: the file that holds the text, and the line there on which it starts.
    pub name: String,
    pub first_line: usize,
    pub delimiter: u8,
    /// Past any byte order mark and `sep=` line.
    pub start: usize,
    pub is_workbook: bool,
    /// For each column with a cell that is merged over several rows, the line of the last, from 0.
    pub merged: foldhash::HashMap<usize, usize>,
    /// It is a workbook whose reader does not tell which cells are merged.
    pub hides_merges: bool,
    /// How many columns lie to the left of its range.
    pub first_column: usize,
    doubt: Option<Doubt>,
    input: Arc<Input>,
    /// None if the input's own bytes will do.
    converted: Option<Vec<u8>>,
    /// How many of those are in memory: all, or the first whole lines.
    held: usize,
    /// How many lines end before each piece. It is kept, since each of thousands of groups may ask for a place.
    lines_by_piece: OnceLock<Vec<usize>>,
}

impl DataText {
    pub(super) fn unread(input: Arc<Input>, first_line: usize) -> Self {
        Self {
            name: input.name(),
            first_line,
            delimiter: CELL_BREAK,
            start: 0,
            is_workbook: workbook::is_workbook(input.head()),
            merged: Default::default(),
            hides_merges: false,
            first_column: 0,
            doubt: None,
            held: input.head().len(),
            lines_by_piece: OnceLock::new(),
            input,
            converted: None,
        }
    }

    pub fn new(input: Arc<Input>, first_line: usize, options: &ReadOptions) -> Result<Self> {
        let mut text = Self::unread(input, first_line);
        if !text.input.is_held() {
            text.converted = Some(text.input.whole()?.into_owned());
        }
        text.prepared(options)
    }

    /// For a large file whose first lines need no change. [`Self::record_starts`] tells whether the rest is as plain.
    pub fn on_disk(input: Arc<Input>, first_line: usize, options: &ReadOptions) -> Option<Self> {
        let text = Self { held: whole_lines(input.head()).len(), ..Self::unread(input, first_line) };
        let is_utf8 = options.encoding.is_none_or(|encoding| encoding == encoding_rs::UTF_8);
        let may_stay = !text.input.is_held() && !text.is_workbook && is_utf8;
        may_stay.then(|| text.prepared(options).ok())?.filter(|text| text.converted.is_none())
    }

    fn prepared(self, options: &ReadOptions) -> Result<Self> {
        let mut text = self;
        if text.is_workbook {
            let sheet = workbook::read(text.bytes(), options)?;
            (text.converted, text.merged, text.hides_merges) =
                (Some(sheet.text.into_bytes()), sheet.merged, sheet.hides_merges);
            text.keep_lines(&options.part);
            text.keep_columns(&options.part);
            return Ok(text);
        }
        let has_no_sheet = options.sheet.as_deref().is_none_or(workbook::could_mean_none);
        require(has_no_sheet, "sheet", format!("`{}` is a text file, and has no sheets", text.name))?;
        let (start, decoded) = match decode(text.bytes(), options.encoding) {
            Cow::Borrowed(decoded) => (text.bytes().len() - decoded.len(), None),
            Cow::Owned(decoded) => (0, Some(decoded.into_bytes())),
        };
        let is_decoded = decoded.is_some();
        text.doubt = (is_decoded && options.encoding.is_none()).then(|| doubt(text.bytes())).flatten();
        (text.start, text.converted) = (start, decoded.or(text.converted));
        if text.bytes().iter().take(4096).any(|&byte| byte == 0) {
            return Err(Fault::new(format!("`{}` is neither text nor a workbook", text.name))
                .hint("save it as CSV, xlsx, xls or ods; a data set may also be a sav, dta or sas7bdat file"));
        }
        // Every byte that cannot be decoded becomes the same character, which could merge two levels.
        if let Some(at) = is_decoded.then(|| memchr::memmem::find(text.bytes(), UNDECODED)).flatten() {
            return Err(Fault::new("this character is not valid in the file's encoding")
                .hint("set `encoding` to the one that the file was saved in")
                .placed(text.place(at..at + UNDECODED.len())));
        }
        let announced = text.take_sep_line();
        text.keep_lines(&options.part);
        let body = &text.bytes()[text.start..];
        match options.delimiter.or(announced) {
            Some(b' ') => text.split_by(dialect::detect_gaps(body).0),
            Some(delimiter) => text.delimiter = delimiter,
            None => text.split_by(dialect::detect_separator(body)),
        }
        text.keep_columns(&options.part);
        Ok(text)
    }

    /// The others are emptied, so that lines keep their numbers.
    fn keep_lines(&mut self, part: &Part) {
        if part.leaves_out_lines() {
            let mut kept = self.bytes()[..self.start].to_vec();
            for (index, start) in self.lines().enumerate().skip(usize::from(kept.iter().any(|&byte| ends_line(byte)))) {
                let line = self.line_at(start.max(self.start));
                kept.extend_from_slice(if part.has_line(index + 1) { &self.bytes()[line] } else { &[] });
                kept.push(b'\n');
            }
            self.converted = Some(kept);
        }
    }

    fn keep_columns(&mut self, part: &Part) {
        let Some(columns) = part.columns() else { return };
        let (bytes, mut start) = (self.bytes(), self.start);
        let mut kept = bytes[..start].to_vec();
        while start < bytes.len() {
            let fields: Vec<Range<usize>> = records::fields(bytes, start, self.delimiter).collect();
            if let Some(within) = fields.get(columns.start..columns.end.min(fields.len())).filter(|it| !it.is_empty()) {
                kept.extend_from_slice(&bytes[within[0].start..within[within.len() - 1].end]);
            }
            kept.push(b'\n');
            start = records::next_line(bytes, fields.last().map_or(start, |field| field.end));
        }
        let moved = |(column, row): (&usize, &usize)| Some((column.checked_sub(columns.start)?, *row));
        self.merged = self.merged.iter().filter(|merged| part.has_line(merged.1 + 1)).filter_map(moved).collect();
        (self.converted, self.first_column) = (Some(kept), columns.start);
    }

    /// Excel's `sep=;`.
    fn take_sep_line(&mut self) -> Option<u8> {
        let line = self.line_at(self.start);
        let announcement = &self.bytes()[self.start..line.end];
        let announcement = announcement.strip_prefix(b"\"").unwrap_or(announcement);
        let (key, rest) = announcement.split_at_checked(4)?;
        let delimiter =
            rest.first().copied().filter(|byte| key.eq_ignore_ascii_case(b"sep=") && b",;\t|: ".contains(byte))?;
        self.start = records::next_line(self.bytes(), line.end);
        Some(delimiter)
    }

    fn split_by(&mut self, separator: Separator) {
        match separator {
            Separator::Byte(delimiter) => self.delimiter = delimiter,
            Separator::Gaps(width) => {
                let (before, body) = self.bytes().split_at(self.start);
                let tabbed = [before, &dialect::tabs_for_gaps(body, width)].concat();
                (self.converted, self.delimiter) = (Some(tabbed), b'\t');
            }
        }
    }

    /// The offset of the first character that may have been decoded wrongly, and the encoding that is likelier.
    pub fn doubtful_encoding(&self) -> Option<(usize, Option<String>)> {
        let Doubt { line, likelier } = self.doubt?;
        let start = self.bytes().split_inclusive(|&byte| byte == b'\n').take(line).map(<[u8]>::len).sum();
        let at = start + self.bytes()[start..].iter().position(|byte| !byte.is_ascii())?;
        Some((at, likelier.map(|encoding| encoding.name().to_lowercase())))
    }

    /// All of it, or the first lines of one that is on the disk.
    pub fn bytes(&self) -> &[u8] {
        self.converted.as_deref().unwrap_or(&self.input.head()[..self.held])
    }

    pub fn len(&self) -> usize {
        self.converted.as_ref().map_or(self.input.len(), Vec::len)
    }

    /// What is on the disk is read into the buffer.
    pub fn piece<'a>(&'a self, span: Range<usize>, buffer: &'a mut Vec<u8>) -> Result<&'a [u8]> {
        self.bytes().get(span.clone()).map_or_else(|| self.input.piece(span, buffer), Ok)
    }

    /// The start of each record that holds anything, from `start` on.
    pub fn record_starts(&self, start: usize) -> Result<Vec<usize>> {
        if self.bytes().len() < self.len() {
            return self.starts_on_disk(start).ok_or_else(Fault::echo);
        }
        let mut starts = Vec::new();
        records::add_starts(self.bytes(), start, self.delimiter, &mut starts).map_err(|open| {
            Fault::new("this quote is not closed at the end of its field")
                .hint("close the quote, or remove it; a quote within a quoted field is written twice")
                .placed(self.place(open.quote..open.quote + 1))
        })?;
        Ok(starts)
    }

    /// None if it is not all UTF-8, or a record does not end within a piece.
    fn starts_on_disk(&self, mut start: usize) -> Option<Vec<usize>> {
        let (mut starts, mut buffer) = (Vec::new(), Vec::new());
        while start < self.len() {
            let end = self.len().min(start + PIECE.min(self.held));
            let piece = self.piece(start..end, &mut buffer).ok()?;
            let piece = if end < self.len() { whole_lines(piece) } else { piece };
            str::from_utf8(piece).ok()?;
            let known = starts.len();
            // A quote may close in the next piece, which therefore begins with its record.
            let read = records::add_starts(piece, 0, self.delimiter, &mut starts).err();
            starts[known..].iter_mut().for_each(|own| *own += start);
            // Growing it by doubling would leave as much again in freed memory.
            if known == 0 {
                starts.reserve(starts.len() * (self.len() / piece.len().max(1) + 1) * 9 / 8);
            }
            start += Some(read.map_or(piece.len(), |open| open.record)).filter(|&read| read > 0)?;
        }
        Some(starts)
    }

    fn line_at(&self, offset: usize) -> Range<usize> {
        let line = records::line_at(self.bytes(), offset);
        if line.start == 0 { self.start.min(offset)..line.end } else { line }
    }

    /// The start of each line of [`Self::bytes`].
    pub fn lines(&self) -> impl Iterator<Item = usize> {
        [0].into_iter().chain(line_starts(self.bytes()))
    }

    /// How many lines end before this offset.
    fn lines_before(&self, offset: usize) -> usize {
        let mut buffer = Vec::new();
        let mut within = |start: usize, end: usize| {
            // One byte more tells a return that ends a line from one that a line feed follows.
            let piece = self.piece(start..self.len().min(end + 1), &mut buffer).unwrap_or_default();
            line_starts(piece).take_while(|&own| start + own <= end).count()
        };
        let by_piece = self.lines_by_piece.get_or_init(|| {
            let mut counts = vec![0];
            (0..self.len() / PIECE).for_each(|at| counts.push(counts[at] + within(at * PIECE, (at + 1) * PIECE)));
            counts
        });
        by_piece[offset / PIECE] + within(offset / PIECE * PIECE, offset)
    }

    /// For a span of [`Self::bytes`].
    pub fn place(&self, span: Range<usize>) -> Place {
        let start = self.line_at(span.start).start;
        self.place_in(start, &self.bytes()[start..], span.start - start..span.end - start)
    }

    /// For a span of some lines, which begin at `offset` of the whole.
    pub fn place_in(&self, offset: usize, lines: &[u8], span: Range<usize>) -> Place {
        let line = records::line_at(lines, span.start);
        let number = self.first_line + self.lines_before(offset + span.start);
        let within = span.start - line.start..span.end - line.start;
        let mut place = Place::new(&self.name, number, &lines[line.clone()], within);
        if self.is_workbook {
            place.column =
                1 + self.first_column + memchr::memchr_iter(CELL_BREAK, &lines[line.start..span.start]).count();
        }
        place
    }
}
