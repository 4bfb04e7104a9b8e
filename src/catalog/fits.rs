//! The fits of one model to each of many groups.

use std::sync::{Arc, OnceLock};

use super::each::{Attempt, Outcomes, attempt};
use crate::data::Split;
use crate::fault::{Fault, Result, Warnings};
use crate::model::Model;
use crate::parallel::{in_order, threads};
use crate::spec::ModelSpec;
use crate::stats::linalg::Matrix;

/// With more groups than this, a quick fit is made again whenever it is wanted. A model takes several kilobytes however
/// few its rows, and writing and reading those takes longer than the fit does.
const MOST_KEPT: usize = 1000;

pub struct Fits {
    pub split: Arc<Split>,
    name: String,
    spec: Arc<ModelSpec>,
    covariance: Option<Matrix>,
    /// That of the first group, whose design the others may share.
    first: OnceLock<Arc<Model>>,
    /// How each fit went, once it has been tried, with the model if that is kept.
    tried: Vec<OnceLock<Attempt<Option<Arc<Model>>>>>,
}

impl Fits {
    pub fn new(split: Arc<Split>, name: &str, spec: Arc<ModelSpec>, covariance: Option<Matrix>) -> Self {
        let tried = split.labels.iter().map(|_| OnceLock::new()).collect();
        Self { split, name: name.into(), spec, covariance, first: OnceLock::new(), tried }
    }

    fn fit(&self, group: usize) -> Attempt<Arc<Model>> {
        let data = self.split.data(group);
        attempt(|own| {
            let twin = self.first.get().and_then(|first| first.twin(&data, own));
            let model =
                twin.map_or_else(|| Model::new(&self.name, &self.spec, &data, self.covariance.clone(), own), Ok);
            let model = Arc::new(model?);
            if group == 0 {
                self.first.get_or_init(|| model.clone());
            }
            Ok(model)
        })
    }

    /// Also returns a model that was fitted just now, and not kept.
    fn tried(&self, group: usize) -> (&Attempt<Option<Arc<Model>>>, Option<Arc<Model>>) {
        let mut fresh = None;
        let tried = self.tried[group].get_or_init(|| {
            let (result, warnings) = self.fit(group);
            let is_kept = |model: &Arc<Model>| self.tried.len() <= MOST_KEPT || !model.is_quick_to_fit();
            fresh = result.as_ref().ok().cloned();
            (result.map(|model| Some(model).filter(is_kept)), warnings)
        });
        (tried, fresh)
    }

    /// None for a group that fails.
    pub fn model(&self, group: usize) -> Option<Arc<Model>> {
        let ((result, _), fresh) = self.tried(group);
        result.as_ref().ok()?.clone().or(fresh).or_else(|| self.fit(group).0.ok())
    }

    /// Whether [`Self::report`] can wait until the blocks have made the fits, since it can only give warnings.
    pub fn may_wait(&self) -> bool {
        matches!(self.tried(0).0.0, Ok(None))
    }

    pub fn all(&self) -> Result<Vec<Option<Arc<Model>>>> {
        let mut models = Vec::with_capacity(self.tried.len());
        self.for_each(|group| self.model(group), |_, model| models.push(model)).map(|()| models)
    }

    /// Tries the fits that nothing has asked for, and says which failed. It is an error if all did.
    pub fn report(&self, warnings: &Warnings) -> Result<()> {
        let mut outcomes = Outcomes::new(&self.split);
        self.for_each(|group| self.tried(group).0.clone(), |group, tried| drop(outcomes.note(group, tried)))?;
        outcomes.report(warnings)
    }

    fn for_each<R: Send>(&self, work: impl Fn(usize) -> R + Sync, mut take: impl FnMut(usize, R) + Send) -> Result<()> {
        let take = |group, result| {
            take(group, result);
            Ok::<_, Fault>(())
        };
        in_order("fitting the groups", self.tried.len(), &mut vec![(); threads()], |(), group| work(group), take)
    }
}
