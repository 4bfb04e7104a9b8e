use super::{Context, Run};
use crate::fault::Result;
use crate::output::Output;

#[derive(serde::Deserialize)]
pub struct Options;

impl Run for Options {
    fn run(&self, _: &Context) -> Result<Output> {
        Ok(Output::default())
    }
}
