//! A table of results, stored by column.

use std::borrow::Cow;

use super::{Math, Style, Wording};

/// Most tables have no more.
const USUAL_COLUMNS: usize = 12;

/// The columns that identify a row, in the order in which a sentence names them.
const LABELS: [&str; 16] = [
    "each",
    "response",
    "variable",
    "term",
    "terms",
    "cell",
    "contrast",
    "model",
    "row",
    "column",
    "x",
    "y",
    "by",
    "facet",
    "component",
    "test",
];

#[derive(Debug, Clone, PartialEq)]
pub enum Cell {
    /// NaN if there is none.
    Number(f64),
    Text(String),
    Flag(bool),
    Math(Box<Math>),
}

impl Cell {
    pub const EMPTY: Self = Self::Number(f64::NAN);

    pub fn number(&self) -> f64 {
        if let Self::Number(number) = self { *number } else { f64::NAN }
    }

    pub fn text(&self) -> Option<&str> {
        if let Self::Text(text) = self { Some(text) } else { None }
    }

    pub fn is_empty(&self) -> bool {
        matches!(self, Self::Number(number) if number.is_nan())
    }
}

macro_rules! cell_from {
    ($($value:ident: $type:ty => $cell:expr),*) => {$(
        impl From<$type> for Cell {
            fn from($value: $type) -> Self {
                $cell
            }
        }
    )*};
}

cell_from!(
    number: f64 => Self::Number(number),
    count: usize => Self::Number(count as f64),
    flag: bool => Self::Flag(flag),
    text: String => Self::Text(text),
    text: &String => Self::Text(text.clone()),
    text: &str => Self::Text(text.into()),
    math: Math => Self::Math(Box::new(math))
);

impl<T: Into<Cell>> From<Option<T>> for Cell {
    fn from(value: Option<T>) -> Self {
        value.map_or(Self::EMPTY, Into::into)
    }
}

#[derive(Debug, Clone, Default)]
pub struct Row(pub Vec<(Cow<'static, str>, Cell)>);

/// `row! { term: name, df: 3.0 }`; `row! { ..start, df: 3.0 }` goes on from another row.
macro_rules! row {
    (..$start:expr, $($key:ident: $value:expr),* $(,)?) => {
        $start$(.with(stringify!($key), $value))*
    };
    ($($key:ident: $value:expr),* $(,)?) => {
        $crate::output::Row::default()$(.with(stringify!($key), $value))*
    };
}
pub(crate) use row;

impl Row {
    pub fn with(mut self, key: impl Into<Cow<'static, str>>, value: impl Into<Cell>) -> Self {
        if self.0.is_empty() {
            self.0.reserve(USUAL_COLUMNS);
        }
        self.0.push((key.into(), value.into()));
        self
    }

    /// Adds the column only if there is a value.
    pub fn with_some(self, key: &'static str, value: Option<impl Into<Cell>>) -> Self {
        value.into_iter().fold(self, |row, value| row.with(key, value))
    }

    pub fn and(mut self, other: Self) -> Self {
        self.0.extend(other.0);
        self
    }

    pub fn worded(self, wording: Wording) -> Self {
        self.with(Wording::KEY, wording.encoded())
    }
}

#[derive(Debug, Clone)]
pub struct Field {
    pub key: Cow<'static, str>,
    pub cells: Vec<Cell>,
    /// In place of the usual heading for this key.
    pub heading: Option<String>,
    /// In place of what the vocabulary has for this key.
    pub own: Option<(String, Style)>,
    /// What the page calls some of its labels.
    pub renamed: foldhash::HashMap<String, String>,
    pub is_shown: bool,
    /// Its key and values come from the author or the data, so they have no usual meaning and are shown as they are.
    pub is_given: bool,
}

impl Field {
    /// Keys are short, and mostly differ in their length or their first letter, which spares a call.
    #[inline]
    pub fn has_key(&self, key: &str) -> bool {
        self.key.len() == key.len() && self.key.bytes().zip(key.bytes()).all(|(own, other)| own == other)
    }

    pub fn new(key: Cow<'static, str>) -> Self {
        Self {
            key,
            cells: Vec::new(),
            heading: None,
            own: None,
            renamed: Default::default(),
            is_shown: true,
            is_given: false,
        }
    }
}

#[derive(Debug, Clone)]
pub struct Table {
    pub name: &'static str,
    pub fields: Vec<Field>,
    pub len: usize,
    /// Cells that deserve a look, by row and key.
    pub marks: Vec<(usize, &'static str)>,
    /// The encoded [`Wording`] of each row that has one. It is for sentences, and no part of the results.
    pub wordings: Vec<(usize, String)>,
    /// What the estimates are of, for the axis of a plot.
    pub measure: Option<String>,
    pub is_shown: bool,
    /// Shown as a list of names and values, which suits one long row.
    pub is_list: bool,
    /// Shown with a row for each label under `row`, and a column for each under `column`.
    pub is_two_way: bool,
    /// For contrasts, the heading of the cells that they compare.
    pub compared: Option<String>,
    /// The estimates are judged against 1, not 0.
    pub has_ratios: bool,
    /// A row for each model. The page then gives each model a column, with these values beneath its coefficients.
    pub foot: Option<Box<Table>>,
}

impl Table {
    /// The columns are those of all the rows, in order of first appearance.
    pub fn new(name: &'static str, rows: impl IntoIterator<Item = Row>) -> Self {
        Self::of_rows(name, &mut rows.into_iter())
    }

    fn of_rows(name: &'static str, rows: &mut dyn Iterator<Item = Row>) -> Self {
        let mut table = Self {
            name,
            fields: Vec::new(),
            len: 0,
            marks: Vec::new(),
            wordings: Vec::new(),
            measure: None,
            is_shown: true,
            is_list: false,
            is_two_way: false,
            has_ratios: false,
            compared: None,
            foot: None,
        };
        let (least_rows, mut positions) = (rows.size_hint().0, foldhash::HashMap::default());
        table.fields.reserve(USUAL_COLUMNS);
        for row in rows {
            for (expected, (key, cell)) in row.0.into_iter().enumerate() {
                if key == Wording::KEY {
                    table.wordings.extend(cell.text().map(|wording| (table.len, wording.into())));
                    continue;
                }
                let is_at = |index: &usize| table.fields.get(*index).is_some_and(|field| field.has_key(&key));
                // Only the columns of an unusually wide table are worth hashing.
                let found = [expected].into_iter().chain(0..table.fields.len().min(USUAL_COLUMNS)).find(is_at);
                let index = found.or_else(|| positions.get(&key).copied()).unwrap_or_else(|| {
                    if table.fields.len() >= USUAL_COLUMNS {
                        positions.insert(key.clone(), table.fields.len());
                    }
                    table.fields.push(Field { cells: Vec::with_capacity(least_rows), ..Field::new(key) });
                    table.fields.len() - 1
                });
                let cells = &mut table.fields[index].cells;
                if cells.len() != table.len {
                    cells.resize(table.len, Cell::EMPTY);
                }
                cells.push(cell);
            }
            table.len += 1;
        }
        let short = table.fields.iter_mut().filter(|field| field.cells.len() != table.len);
        short.for_each(|field| field.cells.resize(table.len, Cell::EMPTY));
        table
    }

    pub fn field(&self, key: &str) -> Option<&Field> {
        self.fields.iter().find(|field| field.has_key(key))
    }

    /// NaN if the table has no such column.
    pub fn number(&self, key: &str, row: usize) -> f64 {
        self.field(key).map_or(f64::NAN, |field| field.cells[row].number())
    }

    pub fn text(&self, key: &str, row: usize) -> Option<&str> {
        self.field(key)?.cells[row].text()
    }

    /// True unless the table says otherwise.
    pub fn is_estimable(&self, row: usize) -> bool {
        self.field("estimable").is_none_or(|field| field.is_given || field.cells[row] != Cell::Flag(false))
    }

    pub fn labels(&self) -> Vec<&Field> {
        let is_label = |field: &&Field| !field.is_given && field.cells.iter().all(|cell| cell.text().is_some());
        LABELS.iter().filter_map(|key| self.field(key)).filter(is_label).collect()
    }

    fn edit(mut self, key: &str, edit: impl FnOnce(&mut Field)) -> Self {
        if let Some(field) = self.fields.iter_mut().find(|field| field.key == key) {
            edit(field);
        }
        self
    }

    pub fn heading(self, key: &str, heading: impl Into<String>) -> Self {
        self.edit(key, |field| field.heading = Some(heading.into()))
    }

    pub fn given(self, key: &str, heading: impl Into<String>) -> Self {
        self.heading(key, heading).edit(key, |field| field.is_given = true)
    }

    /// Sets what the page calls each label in a column.
    pub fn rename(&mut self, key: &str, name: impl Fn(&str) -> String) {
        for field in self.fields.iter_mut().filter(|field| field.key == key && !field.is_given) {
            field.renamed = field.cells.iter().filter_map(Cell::text).map(|text| (text.into(), name(text))).collect();
        }
    }

    /// Gives a table of intervals a column with their confidence level, unless it has its own.
    pub fn record_level(&mut self, level: f64) {
        let has_own = self.field("level").is_some_and(|field| !field.is_given);
        if !has_own && self.fields.iter().any(|field| !field.is_given && field.key.ends_with("lower")) {
            self.fields.push(Field {
                cells: vec![level.into(); self.len],
                is_shown: false,
                ..Field::new("level".into())
            });
        }
    }

    /// A t statistic on infinite df is a z statistic, which has none.
    pub fn mark_normal_tests(&mut self) {
        let Some(df) = self.fields.iter_mut().find(|field| field.key == "df" && !field.is_given) else { return };
        let infinite: Vec<&mut Cell> = df.cells.iter_mut().filter(|cell| cell.number().is_infinite()).collect();
        if infinite.is_empty() {
            return;
        }
        infinite.into_iter().for_each(|cell| *cell = Cell::EMPTY);
        let heading = if df.cells.iter().all(Cell::is_empty) { "*z*" } else { "*t* or *z*" };
        self.fields
            .iter_mut()
            .filter(|field| field.key == "t")
            .for_each(|field| field.own = Some((heading.into(), Style::Statistic)));
    }

    /// Says how the page shows a column that the vocabulary lacks. Text between asterisks is italic.
    pub fn column(self, key: &str, heading: impl Into<String>, style: Style) -> Self {
        self.edit(key, |field| field.own = Some((heading.into(), style)))
    }

    /// Gives every row's test this qualifier.
    pub fn qualified(self, qualifier: Option<&'static str>) -> Self {
        let rows = (0..self.len).filter(|_| qualifier.is_some());
        let wording = Wording { qualifier: qualifier.map(Cow::from), ..Wording::default() }.encoded();
        Self { wordings: rows.map(|row| (row, wording.clone())).collect(), ..self }
    }

    /// Keeps these columns off the page.
    pub fn hiding(self, keys: &[&str]) -> Self {
        keys.iter().fold(self, |table, key| table.edit(key, |field| field.is_shown = false))
    }
}
