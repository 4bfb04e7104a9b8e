//! Formulas that the engine writes. Names from the data stay text in them, which they would not in LaTeX.

#[derive(Debug, Clone, PartialEq)]
pub enum Math {
    /// Italic if it is one letter, else upright.
    Name(String),
    /// An upright letter with a fixed meaning, such as N for the normal distribution.
    Constant(char),
    Number(f64),
    Operator(&'static str),
    /// A thin space, between the factors of a product.
    Space,
    Sub(Box<Math>, Box<Math>),
    Power(Box<Math>, Box<Math>),
    Row(Vec<Math>),
}

impl Math {
    pub fn name(name: impl Into<String>) -> Self {
        Self::Name(name.into())
    }

    pub fn sub(self, index: Self) -> Self {
        Self::Sub(Box::new(self), Box::new(index))
    }

    pub fn power(self, exponent: Self) -> Self {
        Self::Power(Box::new(self), Box::new(exponent))
    }

    pub fn bracketed(self) -> Self {
        Self::Row(vec![Self::Operator("("), self, Self::Operator(")")])
    }

    pub fn call(function: Self, argument: Self) -> Self {
        Self::Row(vec![function, argument.bracketed()])
    }

    pub fn joined(parts: impl IntoIterator<Item = Self>, between: &Self) -> Self {
        Self::Row(parts.into_iter().flat_map(|part| [between.clone(), part]).skip(1).collect())
    }

    pub fn variance() -> Self {
        Self::name("σ").power(Self::Number(2.0))
    }

    /// Σ weight × part, without the weights of 1 and the parts of weight 0.
    pub fn weighted_sum(parts: impl IntoIterator<Item = (f64, Self)>) -> Self {
        let mut sum = Vec::new();
        for (weight, part) in parts.into_iter().filter(|part| part.0 != 0.0) {
            sum.extend((weight < 0.0 || !sum.is_empty()).then_some(Self::Operator(if weight < 0.0 {
                "−"
            } else {
                "+"
            })));
            if (weight.abs() - 1.0).abs() > 1e-9 {
                sum.extend([Self::Number(weight.abs()), Self::Space]);
            }
            sum.push(part);
        }
        if sum.is_empty() { Self::Number(0.0) } else { Self::Row(sum) }
    }

    /// With other names for the terms of a sum.
    pub fn renamed(&self, names: &foldhash::HashMap<String, String>) -> Self {
        match self {
            Self::Name(name) => Self::name(names.get(name).unwrap_or(name)),
            Self::Row(parts) => Self::Row(parts.iter().map(|part| part.renamed(names)).collect()),
            other => other.clone(),
        }
    }

    /// On one line, with each number written by `number`.
    pub fn to_text(&self, number: &dyn Fn(f64) -> String) -> String {
        match self {
            Self::Name(name) => name.clone(),
            Self::Constant(letter) => letter.to_string(),
            Self::Number(value) => number(*value),
            Self::Operator(sign @ ("+" | "−" | "=")) => format!(" {sign} "),
            Self::Operator(",") => ", ".into(),
            Self::Operator(sign) => (*sign).into(),
            Self::Space => " ".into(),
            Self::Sub(base, index) => base.to_text(number) + &index.to_text(number),
            Self::Power(base, exponent) if **exponent == Self::Number(2.0) => base.to_text(number) + "²",
            Self::Power(base, exponent) => format!("{}^{}", base.to_text(number), exponent.to_text(number)),
            Self::Row(parts) => {
                let text: String = parts.iter().map(|part| part.to_text(number)).collect();
                text.strip_prefix(" − ").map_or(text.clone(), |rest| format!("−{rest}"))
            }
        }
    }
}
