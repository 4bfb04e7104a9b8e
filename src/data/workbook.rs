//! A sheet of an xlsx, xls or ods workbook as delimited text, with a line for each row.

use std::fmt::Write;
use std::io::Cursor;

use calamine::{Data, ExcelDateTime, Reader, SheetVisible, Sheets, Xlsx};

use super::numerals::Mark;
use super::text::CELL_BREAK;
use super::{ReadOptions, find_name};
use crate::fault::{Fault, Result, words};

/// Rows times columns, from the corner of the sheet to its last filled cell.
const MOST_CELLS: u64 = 50_000_000;

pub fn is_workbook(bytes: &[u8]) -> bool {
    bytes.starts_with(b"PK\x03\x04") || bytes.starts_with(b"\xd0\xcf\x11\xe0")
}

pub fn to_text(bytes: &[u8], options: &ReadOptions) -> Result<String> {
    // The reader trusts some lengths in the file, so a damaged one can make it panic.
    crate::quietly::catch(|| read(bytes, options)).unwrap_or_else(|| Err(damaged("its structure is broken")))
}

fn damaged(reason: impl std::fmt::Display) -> Fault {
    Fault::new(format!("cannot read this workbook: {reason}"))
        .hint("save it again as xlsx without a password, or as CSV")
}

fn read(bytes: &[u8], options: &ReadOptions) -> Result<String> {
    let mut book = calamine::open_workbook_auto_from_rs(Cursor::new(bytes)).map_err(damaged)?;
    let names = book.sheet_names();
    if let Some(sheet) = &options.sheet {
        let by_number = || sheet.parse::<usize>().ok()?.checked_sub(1).filter(|&index| index < names.len());
        let index = find_name(&names, sheet)
            .or_else(by_number)
            .ok_or_else(|| Fault::unknown("sheet", sheet, &names).at("sheet"))?;
        return read_sheet(&mut book, &names[index], options);
    }
    let visible = book.sheets_metadata().iter().filter(|sheet| sheet.visible == SheetVisible::Visible);
    let mut filled = Vec::new();
    for name in visible.map(|sheet| sheet.name.clone()).collect::<Vec<_>>() {
        filled.extend(Some((read_sheet(&mut book, &name, options)?, name)).filter(|found| !found.0.is_empty()));
    }
    if filled.len() > 1 {
        let names: Vec<String> = filled.into_iter().map(|found| found.1).collect();
        return Err(Fault::new(format!("this workbook has data on the sheets {}", words::quoted(&names)))
            .hint(format!("choose one, as in `sheet: {}`", names[0])));
    }
    Ok(filled.pop().unwrap_or_default().0)
}

type Book<'a> = Cursor<&'a [u8]>;

fn read_sheet(book: &mut Sheets<Book>, name: &str, options: &ReadOptions) -> Result<String> {
    let mut writer = SheetWriter { has_decimal_commas: options.decimal == Some(Mark::Comma), ..SheetWriter::default() };
    if let Sheets::Xlsx(book) = book {
        read_cell_by_cell(book, name, &mut writer)?;
    } else {
        let range = book.worksheet_range(name).map_err(damaged)?;
        let (top, left) = range.start().unwrap_or_default();
        range
            .used_cells()
            .try_for_each(|(row, column, value)| writer.put((top + row as u32, left + column as u32), value, ""))?;
    }
    Ok(writer.finish())
}

fn read_cell_by_cell(book: &mut Xlsx<Book>, name: &str, writer: &mut SheetWriter) -> Result<()> {
    let mut cells = match book.worksheet_cells_reader(name) {
        Err(calamine::XlsxError::NotAWorksheet(_)) => return Ok(()),
        cells => cells.map_err(damaged)?,
    };
    while let Some((cell, style)) = cells.next_cell_with_style_id().map_err(damaged)? {
        let format = cells.styles().get(style).and_then(|style| style.number_format.as_ref());
        writer.put(
            cell.get_position(),
            &cell.get_value().clone().into(),
            format.map_or("", |format| &format.format_code),
        )?;
    }
    Ok(())
}

#[derive(Default)]
struct SheetWriter {
    rows: Vec<(String, u32)>,
    width: u32,
    bytes: usize,
    /// `decimal` speaks of numbers that were typed as text, so true numbers are written to match.
    has_decimal_commas: bool,
}

impl SheetWriter {
    fn put(&mut self, (row, column): (u32, u32), value: &Data, format: &str) -> Result<()> {
        let text = match value {
            Data::Empty => return Ok(()),
            Data::Float(number)
                if format.len() > 1 && format.bytes().all(|byte| byte == b'0') && number.fract() == 0.0 =>
            {
                format!("{number:0width$}", width = format.len().min(32))
            }
            Data::Float(number) => {
                // Written out in full, a huge number would pass for a long identifier.
                let text = if number.abs() < 1e16 { number.to_string() } else { format!("{number:e}") };
                if self.has_decimal_commas { text.replace('.', ",") } else { text }
            }
            Data::Bool(flag) => flag.to_string().to_uppercase(),
            Data::DateTime(moment) => date(moment),
            Data::String(text) => format!("\"{}\"", text.replace('"', "\"\"").replace(['\n', '\r', '\t'], " ")),
            other => other.to_string(),
        };
        (self.width, self.bytes) = (self.width.max(column.saturating_add(1)), self.bytes + text.len());
        let height = self.rows.len().max(row as usize + 1);
        if height as u64 * u64::from(self.width) > MOST_CELLS || height > 1 << 21 || self.bytes > 1 << 30 {
            return Err(Fault::new(format!("this sheet spans more than {} million cells", MOST_CELLS / 1_000_000))
                .hint(format!(
                    "clear the stray cell in row {}, column {}, or save the data as CSV",
                    u64::from(row) + 1,
                    u64::from(column) + 1
                )));
        }
        self.rows.resize_with(height, Default::default);
        let (line, reached) = &mut self.rows[row as usize];
        if column < *reached || (column == *reached && !line.is_empty()) {
            return Err(damaged("its cells are out of order"));
        }
        line.extend((*reached..column).map(|_| char::from(CELL_BREAK)));
        line.push_str(&text);
        *reached = column;
        Ok(())
    }

    fn finish(self) -> String {
        let mut text = String::new();
        for (line, reached) in self.rows {
            let padding = (reached + 1..self.width).filter(|_| !line.is_empty()).map(|_| char::from(CELL_BREAK));
            text.extend(line.chars().chain(padding).chain(['\n']));
        }
        text
    }
}

/// As in ISO 8601, which sorts by time.
fn date(moment: &ExcelDateTime) -> String {
    if moment.is_duration() || moment.as_f64() < 1.0 {
        let seconds = (moment.as_f64() * 86_400.0).round() as i64;
        return format!("{:02}:{:02}:{:02}", seconds / 3600, seconds / 60 % 60, seconds % 60);
    }
    let (year, month, day, hour, minute, second, _) = moment.to_ymd_hms_milli();
    let mut text = format!("{year}-{month:02}-{day:02}");
    if (hour, minute, second) != (0, 0, 0) {
        let _ = write!(text, " {hour:02}:{minute:02}:{second:02}");
    }
    text
}
