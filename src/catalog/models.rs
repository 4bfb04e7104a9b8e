//! Models, each fitted once or once for each group.

use std::path::Path;
use std::sync::Arc;

use super::chain::Node;
use super::fits::Fits;
use super::{Catalog, Found, MODELS, OWN, Prepared};
use crate::data::DataSet;
use crate::fault::{At, Concern, Fault, Result, Warnings, words};
use crate::model::{Model, read_covariance};
use crate::spec::ModelSpec;
use crate::spec::shapes::Either;
use crate::spec::yaml::Origin;

pub enum Fitted {
    One(Arc<Model>),
    Each(Arc<Fits>),
}

/// Fits whose warnings are still to be given, with their place and the concerns that are allowed.
pub type Unreported = (Arc<Fits>, Origin, Vec<Concern>);

impl Catalog<'_> {
    /// A model that is fitted once.
    pub fn model(&self, name: Option<&str>) -> Result<Arc<Model>> {
        match &*self.fitted_from(OWN, name)? {
            Fitted::One(model) => Ok(model.clone()),
            Fitted::Each(fits) => {
                let split = &fits.split;
                let (name, keys) = (self.find(&MODELS, OWN, name)?.name, words::quoted(&split.keys.names()));
                Err(Fault::new(format!("the model `{name}` is fitted once for each {keys}, and has no one result"))
                    .hint(format!(
                        "give a block of it an `id` of its own, and name the group, as in `fits[\"{}\"]`",
                        split.labels[0]
                    ))
                    .token(name))
            }
        }
    }

    /// Whether the model of this name has `each`.
    pub fn has_groups(&self, name: &str) -> bool {
        self.find(&MODELS, OWN, Some(name)).is_ok_and(|it| it.entry.spec.iter().any(|spec| !spec.each.is_empty()))
    }

    pub(super) fn fitted_from(&self, from: usize, name: Option<&str>) -> Result<Arc<Fitted>> {
        let Found { home, name, entry } = self.find(&MODELS, from, name)?;
        let spec = entry.spec.as_ref().ok_or_else(Fault::echo)?;
        self.once(&self.known_models, Node { noun: MODELS.noun, name: name.into(), home }, || {
            let mut allowed = spec.allow.to_vec();
            let prepared = self.data_from(home, spec.data.as_deref()).and_then(|(data, allowed_by_data)| {
                allowed.extend(allowed_by_data);
                self.fit(name, spec, &entry.folder, data)
            });
            let fitted = self.report(entry, &allowed, prepared.unwrap_or_else(Prepared::failed))?;
            if let Fitted::Each(fits) = &*fitted
                && fits.may_wait()
            {
                self.unreported.borrow_mut().push((fits.clone(), entry.origin.clone(), allowed));
            }
            Ok(fitted)
        })
    }

    pub(super) fn report_remaining_fits(&self) {
        for (fits, origin, allowed) in self.unreported.take() {
            origin.attempt(&mut self.log.borrow_mut(), &allowed, |warnings| fits.report(warnings));
        }
    }

    fn fit(&self, name: &str, spec: &ModelSpec, folder: &Path, data: Arc<DataSet>) -> Result<Prepared<Fitted>> {
        let covariance = match &spec.covariance {
            Some(Either::Plain(file)) => Some(Either::Plain(self.read(folder, file).at("covariance")?)),
            Some(Either::Compound(rows)) => Some(Either::Compound(&rows[..])),
            None => None,
        };
        // The store keeps every data set alive, so an address names one.
        let key = format!("{:?}", (name, spec, folder, Arc::as_ptr(&data)));
        let fit = |warnings: &Warnings| {
            let covariance = covariance.map(read_covariance).transpose().at("covariance")?;
            let (data, spec) = (self.filtered(data, &spec.filter, warnings)?, &Arc::new(spec.clone()));
            if spec.each.is_empty() {
                return Ok(Fitted::One(Arc::new(Model::new(name, spec, &data, covariance, warnings)?)));
            }
            let split = self.split(&data, &spec.each, warnings).at("each")?;
            let fits = Fits::new(split, name, spec.clone(), covariance);
            if !fits.may_wait() {
                fits.report(warnings)?;
            }
            Ok(Fitted::Each(Arc::new(fits)))
        };
        Ok(self.store.models.get(key, || Prepared::by(fit)))
    }
}
