//! The data sets and models that a report may name. Each is prepared once, however many blocks and reports use it.

use std::cell::RefCell;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use indexmap::IndexMap;

use crate::data::{DataSet, ReadOptions, Sheet};
use crate::fault::{At, Concern, Fault, Log, Result, Warning, Warnings, words};
use crate::files::{Files, Input, paths};
use crate::memo::Memo;
use crate::model::{Model, read_covariance};
use crate::spec::shapes::Either;
use crate::spec::{DataSpec, Entry, ModelSpec, Params, Spec};

/// Its faults have no place in a spec yet, since several specs may ask for the same thing.
type Prepared<T> = (Result<Arc<T>>, Vec<Warning>);

/// What all the reports of a build share. The keys spell out everything that a value depends on.
#[derive(Default)]
pub struct Store {
    pub files: Files,
    sheets: Memo<(PathBuf, ReadOptions), Result<Arc<Sheet>>>,
    data: Memo<String, Prepared<DataSet>>,
    models: Memo<String, Prepared<Model>>,
}

impl Store {
    pub fn new(files: Files) -> Self {
        Self { files, ..Self::default() }
    }
}

pub struct Catalog<'a> {
    store: &'a Store,
    /// The report's own spec, then that of its course.
    specs: [&'a Spec; 2],
    pub params: Params,
    log: RefCell<Log>,
    inputs: RefCell<Vec<Arc<Input>>>,
}

type Section<T> = fn(&Spec) -> &IndexMap<String, Entry<T>>;

impl<'a> Catalog<'a> {
    pub fn new(store: &'a Store, own: &'a Spec, course: &'a Spec, params: Params) -> Self {
        Self { store, specs: [own, course], params, log: RefCell::default(), inputs: RefCell::default() }
    }

    /// A fault in a data set or model is one even if no block uses it. Those of the course wait until one does.
    pub fn prepare_own(&self) {
        self.specs[0].data.keys().for_each(|name| drop(self.data(Some(name))));
        self.specs[0].models.keys().for_each(|name| drop(self.model(Some(name))));
    }

    /// The faults of data sets and models, and the files that were read.
    pub fn finish(self) -> (Log, Vec<Arc<Input>>) {
        (self.log.into_inner(), self.inputs.into_inner())
    }

    pub fn read(&self, folder: &Path, written: &str) -> Result<Arc<Input>> {
        let input = self.store.files.read(&paths::beside(folder, written))?;
        self.inputs.borrow_mut().push(input.clone());
        Ok(input)
    }

    pub fn model_names(&self) -> impl Iterator<Item = &'a String> {
        self.specs.into_iter().flat_map(|spec| spec.models.keys())
    }

    /// Whether this is a `--safe` build.
    pub fn is_confined(&self) -> bool {
        self.store.files.is_confined()
    }

    pub fn is_partial(&self) -> bool {
        self.specs.iter().any(|spec| spec.is_partial)
    }

    /// The entry of this name, or the only one, and the index of its spec. Specs before `from` are passed over.
    fn find<T>(
        &self,
        kind: &str,
        of: Section<T>,
        from: usize,
        name: Option<&str>,
    ) -> Result<(usize, &'a str, &'a Entry<T>)> {
        let entries =
            |index: usize| of(self.specs[index]).iter().map(move |(name, entry)| (index, name.as_str(), entry));
        let all: Vec<_> = (from..2).flat_map(entries).collect();
        let nearest: Vec<_> = all.iter().filter(|found| found.0 == all[0].0).collect();
        let found = match name {
            Some(name) => all.iter().find(|found| found.1 == name),
            None => nearest.first().copied().filter(|_| nearest.len() == 1),
        };
        let (names, key): (Vec<&str>, _) = (all.iter().map(|found| found.1).collect(), kind.trim_end_matches(" set"));
        found.copied().ok_or_else(|| match name {
            _ if self.is_partial() => Fault::echo(),
            Some(name) => Fault::unknown(kind, name, names).at(key),
            None if names.is_empty() => Fault::new(format!("this needs a {kind}, and the report has none"))
                .hint(format!("define one in the spec, under `{}:`", if key == "data" { key } else { "models" })),
            None => Fault::new(format!("there are several {kind}s, so this must name one"))
                .hint(format!("add `{key}:` with one of {}", words::quoted(&names))),
        })
    }

    /// Logs what is wrong at the entry itself. Its users get an echo, so that one fault gives one error.
    fn report<S, T>(&self, entry: &Entry<S>, allowed: &[Concern], (result, warnings): Prepared<T>) -> Result<Arc<T>> {
        let replay = |sink: &Warnings| {
            warnings.into_iter().for_each(|(concern, fault)| sink.add(concern, fault));
            result
        };
        entry.origin.attempt(&mut self.log.borrow_mut(), allowed, replay).ok_or_else(Fault::echo)
    }

    pub fn data(&self, name: Option<&str>) -> Result<Arc<DataSet>> {
        self.data_from(0, name).map(|found| found.0)
    }

    fn data_from(&self, from: usize, name: Option<&str>) -> Result<(Arc<DataSet>, &'a [Concern])> {
        let (_, name, entry) = self.find("data set", |spec| &spec.data, from, name)?;
        let spec = entry.spec.as_ref().ok_or_else(Fault::echo)?;
        let prepared = self.prepare_data(name, spec, entry).unwrap_or_else(|fault| (Err(fault), Vec::new()));
        Ok((self.report(entry, &spec.allow, prepared)?, &spec.allow))
    }

    fn prepare_data(&self, name: &str, spec: &DataSpec, entry: &Entry<DataSpec>) -> Result<Prepared<DataSet>> {
        let options = ReadOptions::new(spec)?;
        let (input, first_line) = match (&spec.file, &spec.csv) {
            (Some(file), None) => (self.read(&entry.folder, file).at("file")?, 1),
            (None, Some(rows)) => {
                let (file, line) = entry.origin.start_of_text("csv");
                (Arc::new(Input::new(file.into(), rows.as_bytes().to_vec())), line)
            }
            _ => return Err(Fault::new("a data set needs either `file` or `csv`").hint("as in `file: results.csv`")),
        };
        let sheet = || Sheet::new(input.clone(), first_line, &options).map(Arc::new);
        let prepare = |warnings: &Warnings| {
            let sheet = match spec.file {
                Some(_) => self.store.sheets.get((input.path.clone(), options.clone()), sheet),
                None => sheet(),
            };
            DataSet::new(name, sheet?, spec, &self.params, warnings)
        };
        Ok(self
            .store
            .data
            .get(format!("{:?}", (name, &input.path, first_line, spec, &self.params)), || gather(prepare)))
    }

    pub fn model(&self, name: Option<&str>) -> Result<Arc<Model>> {
        let (home, name, entry) = self.find("model", |spec| &spec.models, 0, name)?;
        let spec = entry.spec.as_ref().ok_or_else(Fault::echo)?;
        let mut allowed = spec.allow.to_vec();
        let prepared = self.data_from(home, spec.data.as_deref()).and_then(|(data, allowed_by_data)| {
            allowed.extend(allowed_by_data);
            self.fit(name, spec, &entry.folder, &data)
        });
        self.report(entry, &allowed, prepared.unwrap_or_else(|fault| (Err(fault), Vec::new())))
    }

    fn fit(&self, name: &str, spec: &ModelSpec, folder: &Path, data: &Arc<DataSet>) -> Result<Prepared<Model>> {
        let covariance = match &spec.covariance {
            Some(Either::Plain(file)) => Some(Either::Plain(self.read(folder, file).at("covariance")?)),
            Some(Either::Compound(rows)) => Some(Either::Compound(&rows[..])),
            None => None,
        };
        let fit = |warnings: &Warnings| {
            Model::new(name, spec, data, covariance.map(read_covariance).transpose().at("covariance")?, warnings)
        };
        // The store keeps every data set alive, so an address names one.
        Ok(self.store.models.get(format!("{:?}", (name, spec, folder, Arc::as_ptr(data))), || gather(fit)))
    }
}

fn gather<T>(work: impl FnOnce(&Warnings) -> Result<T>) -> Prepared<T> {
    let warnings = Warnings::default();
    (work(&warnings).map(Arc::new), warnings.except(&[]).collect())
}
