//! Stata's dta files.

use std::cell::Cell;
use std::io::{self, Read};

use dta::stata::dta::byte_order::ByteOrder;
use dta::stata::dta::dta_reader::DtaReader;
use dta::stata::dta::long_string_table::LongStringTable;
use dta::stata::dta::release::Release;
use dta::stata::dta::value::Value;

use super::{Kind, SECONDS_IN_DAY, Variable, damaged, require_room};
use crate::fault::Result;

/// The days from 1960-01-01 to 1970-01-01.
const EPOCH: f64 = 3653.0;

/// An old file starts with its release, its byte order, and the type 1.
pub fn is_one(bytes: &[u8]) -> bool {
    bytes.starts_with(b"<stata_dta>") || matches!(bytes, [102..=115, 1 | 2, 1, ..])
}

/// What is still to be read. The library makes room for each entry before it reads it, so the lengths that the file
/// claims are checked against this first.
struct Unread<'a>(Cell<&'a [u8]>);

impl Read for &Unread<'_> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        let mut rest = self.0.get();
        rest.read(out).inspect(|_| self.0.set(rest))
    }
}

/// A section is its opening and then its entries. Each has an opening, some bytes, a length, some more bytes, content
/// of that length, and a closing.
struct Section {
    openings: [&'static str; 2],
    around_length: [usize; 2],
    closing: &'static str,
}

impl Section {
    /// Characteristics, long strings and value labels. Old releases have shorter lengths, which can do no harm.
    fn all(release: Release) -> [Option<Self>; 3] {
        let section = |openings, around_length, closing| Self { openings, around_length, closing };
        let (name, key) = match release {
            _ if release >= Release::V118 => (129, 13),
            _ if release >= Release::V110 => (33, 9),
            _ => (9, 0),
        };
        if release.is_xml_like() {
            return [
                Some(section(["<characteristics>", "<ch>"], [0, 0], "</ch>")),
                Some(section(["<strls>", "GSO"], [key, 0], "")),
                Some(section(["<value_labels>", "<lbl>"], [0, name + 3], "</lbl>")),
            ];
        }
        [
            (release >= Release::V110).then(|| section(["", ""], [1, 0], "")),
            None,
            (release >= Release::V108).then(|| section(["", ""], [0, name + 3], "")),
        ]
    }

    fn require_lengths(&self, bytes: &[u8], order: ByteOrder) -> Result<()> {
        let ([section, entry], [before, after]) = (self.openings.map(str::as_bytes), self.around_length);
        let mut rest = bytes.strip_prefix(section).unwrap_or(bytes);
        while let Some((kind, own)) = rest.strip_prefix(entry).and_then(|own| own.split_at_checked(before))
            && let Some((&length, content)) = own.split_first_chunk()
            // An old file's characteristics end with one of kind zero.
            && kind != [0]
        {
            let length = if order == ByteOrder::BigEndian { u32::from_be_bytes } else { u32::from_le_bytes }(length);
            let next = content.get(length as usize..).ok_or_else(|| damaged("it is shorter than an entry says"))?;
            rest = next.get(after + self.closing.len()..).unwrap_or_default();
        }
        Ok(())
    }
}

pub fn read(bytes: &[u8]) -> Result<Vec<Variable>> {
    let unread = Unread(Cell::new(bytes));
    let schema = DtaReader::new().from_reader(&unread).read_header().map_err(damaged)?;
    // The library makes room for as many as the header claims.
    if schema.header().variable_count() as usize > bytes.len() {
        return Err(damaged("it is shorter than its header says"));
    }
    let (order, [of_characteristics, of_strings, of_labels]) =
        (schema.header().byte_order(), Section::all(schema.header().release()));
    let require_lengths = |next: Option<Section>| next.map_or(Ok(()), |it| it.require_lengths(unread.0.get(), order));
    let mut characteristics = schema.read_schema().map_err(damaged)?;
    require_lengths(of_characteristics)?;
    characteristics.skip_to_end().map_err(damaged)?;
    let mut records = characteristics.into_record_reader().map_err(damaged)?;
    let schema = records.schema().clone();
    let variable = |own: &dta::stata::dta::variable::Variable| {
        let kind = match own.format().replace('-', "").as_bytes() {
            [b'%', b't', b'd', ..] | [b'%', b'd', ..] => Kind::Date,
            [b'%', b't', b'c' | b'C', ..] => Kind::Moment,
            _ => Kind::Plain,
        };
        Variable { name: own.name().into(), label: own.label().into(), kind, ..Variable::default() }
    };
    let (mut variables, mut references) = (Vec::from_iter(schema.variables().iter().map(variable)), Vec::new());
    while let Some(record) = records.read_record().map_err(damaged)? {
        require_room(&variables)?;
        for (index, (variable, value)) in variables.iter_mut().zip(record.values()).enumerate() {
            match value {
                Value::String(text) => variable.push_text(text),
                Value::LongStringRef(reference) => references.push((index, *reference)),
                _ => variable.numbers.push(number(value).map_or(f64::NAN, |number| match variable.kind {
                    Kind::Plain => number,
                    Kind::Date => number - EPOCH,
                    Kind::Moment => number / 1000.0 / SECONDS_IN_DAY - EPOCH,
                })),
            }
        }
    }
    let (mut strings, mut table) =
        (records.into_long_string_reader().map_err(damaged)?, LongStringTable::for_reading());
    require_lengths(of_strings)?;
    strings.read_remaining_into(&mut table).map_err(damaged)?;
    for (index, reference) in references {
        let text = table.get(&reference).map(|text| strings.encoding().decode(text.data()).0.into_owned());
        variables[index].push_text(text.unwrap_or_default().trim_end_matches('\0'));
    }
    let mut sets = strings.into_value_label_reader().map_err(damaged)?;
    require_lengths(of_labels)?;
    while let Some(set) = sets.read_value_label_set().map_err(damaged)? {
        for (variable, _) in
            variables.iter_mut().zip(schema.variables()).filter(|it| it.1.value_label_name() == set.name())
        {
            set.entries().iter().for_each(|entry| variable.label_number(entry.value().into(), entry.label()));
        }
    }
    Ok(variables)
}

fn number(value: &Value) -> Option<f64> {
    match *value {
        Value::Byte(number) => number.present().map(f64::from),
        Value::Int(number) => number.present().map(f64::from),
        Value::Long(number) => number.present().map(f64::from),
        // A float holds 0.1 as 0.100000001, which would equal no number that is typed.
        Value::Float(number) => number
            .present()
            .and_then(|it| if it.fract() == 0.0 { Some(it.into()) } else { it.to_string().parse().ok() }),
        Value::Double(number) => number.present(),
        _ => None,
    }
}
