//! What the running block is handed for a name: the rows that its `filter` keeps, and one group's data set or model.

use std::sync::Arc;

use super::{Catalog, Fitted, OWN};
use crate::data::{DataSet, Split};
use crate::fault::{At, Fault, Result, Warnings, words};
use crate::model::Model;
use crate::spec::shapes::Text;

#[derive(Clone, Default)]
pub struct View {
    pub filter: Vec<Text>,
    pub each: Vec<Text>,
    /// The groups, once the block has asked for something that has them. Until `group` is set, it then gets an echo.
    pub split: Option<Arc<Split>>,
    pub group: Option<usize>,
    /// The last data set that the block asked for, before it was split.
    pub data: Option<Arc<DataSet>>,
}

impl Catalog<'_> {
    /// Does a block's work, and returns its view as that left it.
    pub fn with_view<T>(&self, view: View, work: impl FnOnce() -> T) -> (T, View) {
        let outer = self.view.replace(view);
        (work(), self.view.replace(outer))
    }

    /// Within a group, any data set that has the groups' columns gives that group's rows.
    pub fn data_in_view(&self, name: Option<&str>, warnings: &Warnings) -> Result<Arc<DataSet>> {
        let data = self.data(name)?;
        let view = &mut *self.view.borrow_mut();
        let data = self.filtered(data, &view.filter, warnings)?;
        view.data = Some(data.clone());
        let (Some(split), Some(group)) = (&view.split, view.group) else {
            if view.each.is_empty() {
                return Ok(data);
            }
            view.split = Some(self.split(&data, &view.each, warnings).at("each")?);
            return Err(Fault::echo());
        };
        if Arc::ptr_eq(&split.whole, &data) {
            return Ok(split.data(group));
        }
        let names: Vec<Text> = split.keys.names().into_iter().map(|name| Text(name.into())).collect();
        if names.iter().any(|name| data.find(name).is_err()) {
            return Ok(data);
        }
        let own = self.split(&data, &names, warnings)?;
        let absent = || Fault::new(format!("`{}` has no rows in this group", data.name));
        Ok(own.data(own.labels.get_index_of(&split.labels[group]).ok_or_else(absent)?))
    }

    pub fn model_in_view(&self, name: Option<&str>) -> Result<Arc<Model>> {
        let fitted = self.fitted_from(OWN, name)?;
        let (own, fits) = match &*fitted {
            Fitted::One(model) => return Ok(model.clone()),
            Fitted::Each(fits) => (&fits.split, fits),
        };
        let view = &mut *self.view.borrow_mut();
        let (split, group) = (view.split.get_or_insert_with(|| own.clone()), view.group.ok_or_else(Fault::echo)?);
        if Arc::ptr_eq(own, split) {
            return fits.model(group).ok_or_else(Fault::echo);
        }
        if !own.is_by(&split.keys.names()) {
            let [these, those] = [split, own].map(|split| words::quoted(&split.keys.names()));
            return Err(Fault::new(format!("this block runs for each {these}, and a model of it for each {those}"))
                .hint("give them the same `each`"));
        }
        let place = own.labels.get_index_of(&split.labels[group]);
        fits.model(place.ok_or_else(|| Fault::new("one of the models has no rows in this group"))?)
            .ok_or_else(Fault::echo)
    }
}
