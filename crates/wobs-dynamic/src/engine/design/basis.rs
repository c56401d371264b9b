//! The columns that one number becomes.

#[derive(Clone, Debug)]
pub enum Basis {
    Plain,
    /// Polynomials that are orthonormal over the rows, as in R: each has the centre and the norm of
    /// its three-term recurrence. The first norm is that of the constant.
    Polynomials {
        centres: Vec<f64>,
        norms: Vec<f64>,
    },
    /// A natural cubic spline with these knots, the outer two included.
    Spline(Vec<f64>),
}

impl Basis {
    /// `None` if the `values`, in order, are too few to carry this degree.
    pub fn polynomials(values: &[f64], degree: usize) -> Option<Basis> {
        if values.chunk_by(|a, b| a == b).count() <= degree {
            return None;
        }
        let (mut centres, mut norms) = (Vec::new(), vec![(values.len() as f64).sqrt()]);
        let (mut before, mut last) =
            (vec![0.0; values.len()], vec![norms[0].recip(); values.len()]);
        for k in 0..degree {
            let centre: f64 = values.iter().zip(&last).map(|(x, p)| x * p * p).sum();
            for ((next, x), p) in before.iter_mut().zip(values).zip(&last) {
                *next = (x - centre) * p - norms[k] * *next;
            }
            let norm = before.iter().map(|p| p * p).sum::<f64>().sqrt();
            before.iter_mut().for_each(|p| *p /= norm);
            std::mem::swap(&mut before, &mut last);
            centres.push(centre);
            norms.push(norm);
        }
        Some(Basis::Polynomials { centres, norms })
    }

    /// Knots at evenly spaced quantiles of the `values`, in order; `None` if two coincide.
    pub fn spline(values: &[f64], degrees: usize) -> Option<Basis> {
        let last = values.len().checked_sub(1)?;
        let quantile = |k: usize| {
            let (below, rest) = (last * k / degrees, last * k % degrees);
            values[below]
                + (values[last.min(below + 1)] - values[below]) * (rest as f64 / degrees as f64)
        };
        let knots: Vec<f64> = (0..=degrees).map(quantile).collect();
        knots.is_sorted_by(|a, b| a < b).then_some(Basis::Spline(knots))
    }

    pub fn width(&self) -> usize {
        match self {
            Basis::Plain => 1,
            Basis::Polynomials { centres, .. } => centres.len(),
            Basis::Spline(knots) => knots.len() - 1,
        }
    }

    #[inline]
    pub fn value(&self, column: usize, x: f64) -> f64 {
        match self {
            Basis::Polynomials { centres, norms } => {
                let step = |(before, last): (f64, f64), k: usize| {
                    (last, ((x - centres[k]) * last - norms[k] * before) / norms[k + 1])
                };
                (0..=column).fold((0.0, norms[0].recip()), step).1
            }
            // Truncated cubes, combined so that the sum is linear past the last knot.
            Basis::Spline(knots) if column > 0 => {
                let (last, span) = (knots.len() - 1, knots[knots.len() - 1] - knots[0]);
                let cube = |k: usize| ((x - knots[k]).max(0.0) / span).powi(3);
                let share = (knots[last] - knots[column - 1]) / (knots[last] - knots[last - 1]);
                span * (cube(column - 1) - share * cube(last - 1) + (share - 1.0) * cube(last))
            }
            _ => x,
        }
    }
}
