//! Sums of products in about twice the working precision.

/// An unevaluated sum `high + low`, where `low` gathers the rounding errors.
#[derive(Debug, Clone, Copy, Default)]
pub struct Extended {
    pub high: f64,
    pub low: f64,
}

impl Extended {
    pub fn new(high: f64) -> Self {
        Self { high, low: 0.0 }
    }

    /// Knuth's error-free sum.
    #[inline(always)]
    pub fn add(&mut self, value: f64) {
        let sum = self.high + value;
        let part = sum - self.high;
        self.low += (self.high - (sum - part)) + (value - part);
        self.high = sum;
    }

    #[inline(always)]
    pub fn add_product(&mut self, a: f64, b: Self) {
        let product = a * b.high;
        self.add(product);
        self.low += a.mul_add(b.high, -product) + a * b.low;
    }

    /// The same number with `high` as its nearest double.
    pub fn normalised(self) -> Self {
        let mut sum = Self::new(self.high);
        sum.add(self.low);
        sum
    }

    pub fn value(self) -> f64 {
        self.high + self.low
    }
}

pub fn sum(values: impl IntoIterator<Item = f64>) -> f64 {
    let mut total = Extended::default();
    values.into_iter().for_each(|value| total.add(value));
    total.value()
}

/// Σ(value − origin), in a fixed number of lanes so that it vectorises and rounds alike on every machine.
pub fn sum_less(values: &[f64], origin: f64) -> f64 {
    let (chunks, rest) = values.as_chunks::<8>();
    let (mut highs, mut lows) = ([0.0; 8], [0.0; 8]);
    for chunk in chunks {
        for lane in 0..8 {
            let mut total = Extended { high: highs[lane], low: lows[lane] };
            total.add(chunk[lane] - origin);
            (highs[lane], lows[lane]) = (total.high, total.low);
        }
    }
    sum(highs.into_iter().chain(lows).chain(rest.iter().map(|value| value - origin)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn keeps_what_doubles_lose() {
        assert_eq!(sum([1e17, 1.0, -1e17]), 1.0);
        assert_eq!(sum_less(&[1e17, 1.0, -1e17].repeat(11), 0.0), 11.0);
        // (1 + 2⁻³⁰)(1 − 2⁻³⁰) − 1 = −2⁻⁶⁰
        let tiny = 2f64.powi(-30);
        let mut total = Extended::new(-1.0);
        total.add_product(1.0 + tiny, Extended::new(1.0 - tiny));
        assert_eq!(total.value(), -tiny * tiny);
    }
}
