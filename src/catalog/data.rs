//! Data sets, from their sources and from one another.

use std::path::Path;
use std::sync::Arc;

use super::chain::Node;
use super::each::within;
use super::{Catalog, DATA, Fitted, Found, OWN, Prepared};
use crate::data::sources::{self, files::Read};
use crate::data::{DataSet, Others, Split, needed_by};
use crate::fault::{At, Concern, Fault, Result, Warnings, require};
use crate::files::Input;
use crate::import::{ReadOptions, Sheet, labelled, workbook};
use crate::spec::shapes::{Either, Text};
use crate::spec::{DataSpec, Entry, Results};

/// Text that tells it from every other source in the store, and how its rows are made.
type Source<'s> = (String, Box<dyn FnOnce(&Warnings) -> Result<DataSet> + 's>);

impl<'a> Catalog<'a> {
    pub fn data(&self, name: Option<&str>) -> Result<Arc<DataSet>> {
        self.data_from(OWN, name).map(|(data, _)| data)
    }

    /// With the concerns that the data set allows.
    pub(super) fn data_from(&self, from: usize, name: Option<&str>) -> Result<(Arc<DataSet>, &'a [Concern])> {
        let Found { home, name, entry } = self.find(&DATA, from, name)?;
        let spec = entry.spec.as_ref().ok_or_else(Fault::echo)?;
        let data = self.once(&self.known_data, Node { noun: DATA.noun, name: name.into(), home }, || {
            self.report(entry, &spec.allow, self.prepare_data(home, name, spec, entry).unwrap_or_else(Prepared::failed))
        });
        Ok((data?, &spec.allow[..]))
    }

    fn prepare_data(
        &self,
        home: usize,
        name: &str,
        spec: &DataSpec,
        entry: &Entry<DataSpec>,
    ) -> Result<Prepared<DataSet>> {
        sources::check(spec)?;
        let (source, rows) = self.source(home, spec, entry)?;
        let mut others = Others::default();
        for (other, index, key) in needed_by(spec) {
            let found = self.data_from(home, Some(other)).map_err(Fault::without_path).at(key).at(index).at("steps")?;
            others.insert(other.to_string(), found.0);
        }
        // The store keeps every data set alive, so an address names one.
        let addresses: Vec<_> = others.values().map(Arc::as_ptr).collect();
        let key = format!("{:?}", (name, source, addresses, spec, &self.params));
        let prepare = |warnings: &Warnings| rows(warnings)?.prepared(name, spec, &self.params, &others, warnings);
        Ok(self.store.data.get(key, || Prepared::by(prepare)))
    }

    fn source<'s>(&'s self, home: usize, spec: &'s DataSpec, entry: &Entry<DataSpec>) -> Result<Source<'s>> {
        match (&spec.from, spec.rows) {
            (Some(Either::Plain(name)), _) => {
                let (data, _) = self.data_from(home, Some(name)).map_err(Fault::without_path).at("from")?;
                Ok((format!("data {:?}", Arc::as_ptr(&data)), Box::new(move |_| Ok((*data).clone()))))
            }
            (Some(Either::Compound(results)), _) => self.results(home, results).at("from"),
            (_, Some(count)) => Ok((String::new(), Box::new(move |_| sources::rows(count).at("rows")))),
            _ if !spec.grid.is_empty() => Ok((String::new(), Box::new(|_| sources::grid::grid(&spec.grid).at("grid")))),
            _ => self.files(spec, entry),
        }
    }

    fn results<'s>(&'s self, home: usize, results: &Results) -> Result<Source<'s>> {
        match results {
            Results { model: Some(name), block: None, table: None } => {
                let fitted = self.fitted_from(home, Some(name)).map_err(Fault::without_path).at("model")?;
                let key = format!("model {:?}", Arc::as_ptr(&fitted));
                let rows = move |_: &Warnings| match &*fitted {
                    Fitted::One(model) => sources::model::rows(&model.frame.data, &[(model, None)]),
                    Fitted::Each(fits) => {
                        let (split, models) = (&fits.split, fits.all()?);
                        let fits = models.iter().enumerate();
                        let fits =
                            fits.filter_map(|(group, model)| Some((&**model.as_ref()?, Some(split.rows(group)))));
                        sources::model::rows(&split.whole, &fits.collect::<Vec<_>>())
                    }
                };
                Ok((key, Box::new(move |warnings| rows(warnings).at("from"))))
            }
            Results { model: None, block: Some(id), table: wanted } => {
                let (block, output) = self.block(id).at("block")?;
                let table = output.tables().find(|table| wanted.as_deref().is_none_or(|name| name == table.name));
                let table = table.ok_or_else(|| match wanted {
                    Some(name) if output.matrices().any(|matrix| matrix.name == **name) => {
                        Fault::new(format!("`{name}` is a matrix, and only a table can be a source of data"))
                            .at("table")
                    }
                    Some(name) => Fault::unknown("table", name, output.tables().map(|table| table.name)).at("table"),
                    None => Fault::new(format!("the block `{id}` has no table")).at("block"),
                })?;
                // Blocks belong to one report, so no other shares this.
                Ok((
                    format!("report {}", self.number),
                    Box::new(move |_| sources::table::rows(table, &block.keys()).at("from")),
                ))
            }
            _ => Err(Fault::new("this names either a `model`, or a `block` and perhaps its `table`")),
        }
    }

    fn files<'s>(&'s self, spec: &'s DataSpec, entry: &Entry<DataSpec>) -> Result<Source<'s>> {
        let (options, mut inputs, mut first_line) = (ReadOptions::new(spec)?, Vec::new(), 1);
        for written in spec.all_files() {
            if matches!(written.split_once("://"), Some(("http" | "https" | "ftp", _))) {
                let fault = Fault::new(format!("`{written}` is on the network, and a build reads only files"));
                return Err(fault.hint("download it beside the report, and give the file's name").at("file"));
            }
            for path in
                self.store.files.matching(&entry.folder, written).map_err(|fault| fault.token(&**written)).at("file")?
            {
                inputs.push(self.read_path(&path).at("file")?);
            }
        }
        if let Some(rows) = &spec.csv {
            let file;
            (file, first_line) = entry.origin.start_of_text("csv");
            inputs.push(Arc::new(Input::new(file.into(), rows.as_bytes().to_vec())));
        }
        let formats = spec.formats.as_ref().map(|file| self.read(&entry.folder, file)).transpose().at("formats")?;
        let paths: Vec<&Path> = inputs.iter().chain(&formats).map(|input| &*input.path).collect();
        let key = format!("{:?}", (paths, first_line));
        let rows = move |warnings: &Warnings| {
            let mut all = Vec::new();
            for input in &inputs {
                if labelled::is_labelled(input.head()) || formats.is_some() {
                    let data = sources::files::labelled(input, formats.as_deref(), spec);
                    let data = data.map_err(|fault| within(&format!("in `{}`", input.name()), &fault))?;
                    all.push(Read { path: &input.path, sheet: None, data });
                    continue;
                }
                for sheet in sheets(spec, input)? {
                    let options = ReadOptions { sheet: sheet.clone().or(options.sheet.clone()), ..options.clone() };
                    let read = || Sheet::new(input.clone(), first_line, &options).map(Arc::new);
                    let read = match spec.csv {
                        None => self.store.sheets.get((input.path.clone(), options.clone()), read),
                        Some(_) => read(),
                    };
                    let is_one_of_many = read.is_err() && (inputs.len() > 1 || sheet.is_some());
                    let place = sheet.iter().fold(input.name(), |file, sheet| format!("{file}:{sheet}"));
                    let read = read
                        .map_err(|fault| if is_one_of_many { within(&format!("in `{place}`"), &fault) } else { fault });
                    all.push(Read { path: &input.path, sheet, data: DataSet::of_sheet(read?, warnings) });
                }
            }
            sources::files::stacked(all, spec.source.as_deref())
        };
        Ok((key, Box::new(rows)))
    }

    /// The rows that a block or model keeps.
    pub(super) fn filtered(
        &self,
        data: Arc<DataSet>,
        conditions: &[Text],
        warnings: &Warnings,
    ) -> Result<Arc<DataSet>> {
        if conditions.is_empty() {
            return Ok(data);
        }
        let key = format!("{:?}", (Arc::as_ptr(&data), conditions));
        self.store.data.get(key, || Prepared::by(|own| data.filtered(conditions, own))).replay(warnings)
    }

    pub(super) fn split(&self, data: &Arc<DataSet>, names: &[Text], warnings: &Warnings) -> Result<Arc<Split>> {
        let key = format!("{:?}", (Arc::as_ptr(data), names));
        self.store.splits.get(key, || Prepared::by(|own| Split::new(data, names, own))).replay(warnings)
    }
}

/// None stands for the one sheet that is read.
fn sheets(spec: &DataSpec, input: &Input) -> Result<Vec<Option<String>>> {
    match &spec.sheets[..] {
        [word] if &**word == "all" && workbook::is_workbook(input.head()) => {
            let names = workbook::all_sheets(&input.whole()?)?;
            require(!names.is_empty(), "sheet", format!("no sheet of `{}` has data", input.name()))?;
            Ok(names.into_iter().map(Some).collect())
        }
        [] | [_] => Ok(vec![None]),
        names => Ok(names.iter().map(|name| Some(name.to_string())).collect()),
    }
}
