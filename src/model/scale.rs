//! From the scale that a model is fitted on back to that of its response.

use super::{Model, Setting};
use crate::expr::{Expr, Op, numbers};
use crate::fault::{Fault, Result};
use crate::spec::FamilyName;
use crate::stats::family::Link;

/// Undoes link(sign × original + shift): a model's link, or a logarithm or square root in its formula.
#[derive(Clone)]
pub struct BackTransform {
    link: Link,
    /// For a logarithm, the natural logarithm of its base; otherwise 1.
    log_base: f64,
    sign: f64,
    shift: f64,
    pub original: String,
}

/// How differences on a log or logit scale become ratios, and what those are called.
pub struct Ratio {
    pub inverse: BackTransform,
    pub heading: &'static str,
    /// In the plural.
    pub title: &'static str,
    /// In a sentence.
    pub symbol: &'static str,
    /// What it is a ratio of, as in "the odds at the reference".
    pub base: &'static str,
}

impl Ratio {
    pub fn of(model: &Model, response: usize) -> Result<Self> {
        use FamilyName::{Binomial, NegativeBinomial, Poisson, QuasiBinomial, QuasiPoisson};
        let own = match model.link() {
            Some(link) => BackTransform::of_link(model, link),
            None => BackTransform::of(model, response)?,
        };
        let (heading, title, symbol, base) = match (own.link, model.spec.family) {
            (Link::Logit, _) => ("Odds ratio", "Odds ratios", "OR", "the odds where all the columns are zero"),
            (Link::Log, Some(Binomial | QuasiBinomial)) => {
                ("Risk ratio", "Risk ratios", "RR", "the risk where all the columns are zero")
            }
            (Link::Log, Some(Poisson | QuasiPoisson | NegativeBinomial)) => {
                ("Rate ratio", "Rate ratios", "rate ratio", "the rate where all the columns are zero")
            }
            (Link::Log, Some(_)) => ("Ratio", "Ratios of means", "ratio", "the mean where all the columns are zero"),
            (Link::Log, None) => {
                ("Ratio", "Ratios of geometric means", "ratio", "the geometric mean where all the columns are zero")
            }
            (other, _) => {
                let fault =
                    Fault::new(format!("a difference on the {} scale is not the logarithm of a ratio", other.name()));
                return Err(fault.hint("only a log or logit scale gives ratios; `means` and `predict` undo any scale"));
            }
        };
        let inside = match model.frame.frozen_responses[response].bare() {
            Expr::Call(name, _) if name == "log1p" && model.link().is_none() => format!("1 + {}", own.original),
            Expr::Call(_, arguments) if own.shift != 0.0 || own.sign < 0.0 => arguments[0].to_string(),
            _ => String::new(),
        };
        let inverse = BackTransform { link: Link::Log, sign: 1.0, shift: 0.0, original: inside, ..own };
        Ok(Self { inverse, heading, title, symbol, base })
    }

    /// As in "Ratios of geometric means for life", where the formula has `log(life)`.
    pub fn title_for(&self, model: &Model) -> String {
        match BackTransform::of(model, 0) {
            Ok(own) if model.link().is_none() && !model.has_several_responses() => {
                format!("{} for {}", self.title, model.frame.data.label(&own.original))
            }
            _ => super::tables::titled(self.title, model),
        }
    }

    pub fn note(&self) -> String {
        let of =
            if self.inverse.original.is_empty() { String::new() } else { format!(" of {}", self.inverse.original) };
        format!(
            "{}{of}, with standard errors by the delta method. The tests, against 1, are on the scale of the model.",
            self.title
        )
    }
}

impl Model {
    /// What the linear functions of a response estimate, such as "log odds of survival".
    pub fn linear_label(&self, response: usize) -> String {
        let label = self.response_label(response);
        match self.link() {
            None | Some(Link::Identity) => label,
            Some(Link::Logit) => format!("log odds of {}", label.strip_prefix("proportion ").unwrap_or(&label)),
            Some(Link::Inverse) => format!("1/{label}"),
            Some(link) => format!("{}({label})", link.name()),
        }
    }
}

impl BackTransform {
    fn of_link(model: &Model, link: Link) -> Self {
        Self { link, log_base: 1.0, sign: 1.0, shift: 0.0, original: model.system.responses[0].bare().to_string() }
    }

    /// The link, if the model has one, or else the transformation in its formula.
    pub fn of(model: &Model, response: usize) -> Result<Self> {
        if model.levels().is_some() {
            return Err(model.refusal("a mean on the scale of the response"));
        }
        if let Some(link) = model.link() {
            return Ok(Self::of_link(model, link));
        }
        let refusal = || {
            let written = model.system.responses[response].bare();
            Fault::new(format!(
                "the response `{written}` is not a logarithm or a square root, so there is nothing to undo"
            ))
            .hint("write the transformation in the formula, as in `log(length) ~ sugar`")
        };
        let Expr::Call(name, arguments) = model.frame.frozen_responses[response].bare() else { return Err(refusal()) };
        let constant = |expr: &Expr| numbers(expr, &Setting::empty(model)).map(|values| values[0]);
        let (log_base, mut shift) = match (name.as_str(), &arguments[..]) {
            ("sqrt", [_]) => (None, 0.0),
            ("log", [_]) => (Some(1.0), 0.0),
            ("log", [_, base]) => (Some(libm::log(constant(base.as_argument("base"))?)), 0.0),
            ("log1p", [_]) => (Some(1.0), 1.0),
            ("log2", [_]) => (Some(std::f64::consts::LN_2), 0.0),
            ("log10", [_]) => (Some(std::f64::consts::LN_10), 0.0),
            _ => return Err(refusal()),
        };
        let (mut original, mut sign) = (arguments[0].bare(), 1.0);
        while let Expr::Binary(op @ (Op::Plus | Op::Minus), left, right) = original {
            let of_right = if *op == Op::Plus { sign } else { -sign };
            match (constant(left), constant(right)) {
                (_, Ok(added)) => (original, shift) = (left.bare(), shift + of_right * added),
                (Ok(added), _) => (original, shift, sign) = (right.bare(), shift + sign * added, of_right),
                _ => break,
            }
        }
        let link = if log_base.is_some() { Link::Log } else { Link::Sqrt };
        Ok(Self { link, log_base: log_base.unwrap_or(1.0), sign, shift, original: original.to_string() })
    }

    pub fn is_identity(&self) -> bool {
        self.link == Link::Identity
    }

    pub fn value(&self, value: f64) -> f64 {
        let undone = if self.link == Link::Sqrt && value < 0.0 { 0.0 } else { self.link.mean(value * self.log_base) };
        self.sign * (undone - self.shift)
    }

    /// By the delta method.
    pub fn standard_error(&self, value: f64, se: f64) -> f64 {
        let slope = self.log_base.abs() * self.link.at(value * self.log_base).slope.abs();
        if self.link == Link::Sqrt && value < 0.0 { f64::NAN } else { slope * se }
    }

    /// The ends change places if the transformation falls.
    pub fn interval(&self, lower: f64, upper: f64) -> (f64, f64) {
        let (from, to) = (self.value(lower), self.value(upper));
        match self.link {
            // 1/η passes through infinity, so the end that is beyond zero does not exist.
            Link::Inverse if lower * upper <= 0.0 && lower + upper > 0.0 => (to, f64::NAN),
            Link::Inverse if lower * upper <= 0.0 => (f64::NAN, from),
            Link::Inverse => (to, from),
            _ if self.sign * self.log_base > 0.0 => (from, to),
            _ => (to, from),
        }
    }
}
