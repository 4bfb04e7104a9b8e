//! Which line of a file has the column names. Instruments write settings above them, which may look like a table too.

use std::sync::Arc;

use crate::data::{DataSet, spelled_number};
use crate::fault::{Result, Warnings};
use crate::files::Input;
use crate::import::{ReadOptions, Sheet};
use crate::spec::shapes::Text;
use crate::spec::{DataSpec, Params};

const MOST_LINES_TRIED: usize = 100;
/// Each trial reads the whole file.
const LARGEST_FILE_TRIED: usize = 2 << 20;
pub const MOST_COLUMNS: usize = 30;

pub struct Table {
    pub sheet: Arc<Sheet>,
    /// From 1.
    pub line: usize,
    /// The reader would not take that line by itself.
    pub must_be_named: bool,
}

impl Table {
    /// The reader's own choice, unless another line heads more columns that can be used.
    pub fn find(input: &Arc<Input>, sheet: Option<&str>) -> Result<Self> {
        let at = |header_row: Option<usize>| -> Result<Self> {
            let spec = DataSpec { sheet: sheet.map(|name| Text(name.into())), header_row, ..DataSpec::default() };
            let sheet = Arc::new(Sheet::new(input.clone(), 1, &ReadOptions::new(&spec)?)?);
            Ok(Self {
                line: header_row.unwrap_or_else(|| sheet.header_line()),
                sheet,
                must_be_named: header_row.is_some(),
            })
        };
        let usual = at(None);
        let worth = usual.as_ref().map_or(0, Self::worth);
        if input.len() > LARGEST_FILE_TRIED {
            return usual;
        }
        let others = (1..=MOST_LINES_TRIED).filter_map(|line| at(Some(line)).ok()).filter(|table| table.has_names());
        let better = others.map(|table| (table.worth(), table)).filter(|found| found.0 > worth);
        better.min_by_key(|found| std::cmp::Reverse(found.0)).map_or(usual, |found| Ok(found.1))
    }

    pub fn load(&self, spec: &DataSpec) -> Result<DataSet> {
        DataSet::new("results", self.sheet.clone(), spec, &Params::new(), &Warnings::default())
    }

    /// The columns of a plate: 1, 2, 3 and so on, after a column of letters.
    pub fn is_plate(&self) -> bool {
        let numbered = self.sheet.names.iter().skip_while(|name| *name != "1");
        numbered.zip(1..).take_while(|(name, number)| **name == number.to_string()).count() >= 6
    }

    /// Whether the line could be names at all, and is no row of data.
    fn has_names(&self) -> bool {
        let has_number = self.sheet.names.iter().any(|name| spelled_number(name).is_some());
        let recurs = |(column, name): (usize, &String)| {
            !name.is_empty() && (0..self.sheet.rows().min(50)).any(|row| self.sheet.cell(row, column) == *name)
        };
        self.sheet.rows() > 2 && (self.is_plate() || !(has_number || self.sheet.names.iter().enumerate().any(recurs)))
    }

    /// The number of named columns that are mostly filled and can be read, with those of numbers counted twice.
    fn worth(&self) -> usize {
        let Ok(data) = self.load(&DataSpec::default()) else { return 0 };
        let worth = |name: &&str| match data.column(name, &Warnings::default()) {
            Ok(column) if 2 * (0..column.len()).filter(|&row| column.is_missing(row)).count() < column.len() => {
                1 + usize::from(!column.is_factor())
            }
            _ => 0,
        };
        data.names().iter().take(MOST_COLUMNS).map(worth).sum()
    }
}
