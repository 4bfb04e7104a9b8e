//! Each marginal mean, or slope, as a linear function of the coefficients.

use super::{Averaging, Cell, Marginals};
use crate::data::Column;
use crate::fault::{At, Result};
use crate::model::Setting;
use crate::stats::design::Point;
use crate::stats::estimator::Function;
use crate::stats::marginal::{Average, Marginaliser};

impl Marginals<'_> {
    /// For each family, the function of each of its means or slopes.
    pub fn functions(&self, response: usize) -> Result<Vec<Vec<Function>>> {
        let average = if self.average == Averaging::Equal { Average::Equal } else { Average::Proportional };
        let averager = Marginaliser::new(self.model.design(response), &self.unaveraged_factors(), average);
        let function = |cell: &Cell| self.function(cell, &averager);
        self.families.iter().map(|family| family.cells.iter().map(function).collect()).collect()
    }

    fn function(&self, cell: &Cell, averager: &Marginaliser) -> Result<Function> {
        let (setting, mut levels) = (self.setting(cell), cell.levels.clone());
        for &factor in &self.steps {
            levels[factor] = setting.level(factor)?;
        }
        let mean_at = |point: Point| averager.function(&Point { levels: levels.clone(), ..point });
        let Some(slope) = self.slope else { return Ok(mean_at(setting.covariate_point()?)) };
        let (points, step) = self.stencil(&setting, slope)?;
        let means: Vec<Function> = points.into_iter().map(mean_at).collect();
        // The five-point rule, which is exact up to quartics.
        let derivative = |j: usize| (8.0 * (means[0][j] - means[1][j]) - (means[2][j] - means[3][j])) / (12.0 * step);
        Ok((0..means[0].len()).map(derivative).collect())
    }

    /// The points at h, −h, 2h and −2h from the setting along the covariate `slope`, and h.
    fn stencil(&self, setting: &Setting, slope: usize) -> Result<(Vec<Point>, f64)> {
        let (name, (least, most)) = (self.model.predictor_name(slope), self.model.range_of(slope));
        let centre = setting.number(name).unwrap_or_default();
        let reach = if least > 0.0 && centre > 0.0 { centre.min(most - least) } else { most - least };
        // A power of two is added without rounding.
        let step = if reach > 0.0 { libm::exp2(libm::log2(reach / 1000.0).floor()) } else { 1.0 };
        let moved = |steps: f64| {
            let mut moved = setting.clone();
            moved.set(name, Column::number(centre + steps * step));
            moved.covariate_point()
        };
        Ok(([1.0, -1.0, 2.0, -2.0].into_iter().map(moved).collect::<Result<_>>().at("slope")?, step))
    }
}
