//! Adaptive Simpson quadrature. It is exact for cubics, and subdivides around discontinuities.

const MAX_DEPTH: u32 = 10;
/// The error allowed in the function's mean over an interval. It is relative for means above 1.
const TOLERANCE: f64 = 1e-6;

pub fn integrate<E>(f: &impl Fn(f64) -> Result<f64, E>, from: f64, to: f64) -> Result<f64, E> {
    refine(f, from, to, [f(from)?, f(from.midpoint(to))?, f(to)?], MAX_DEPTH)
}

/// `a`, `c` and `e` are the values of `f` at the start, the middle and the end of the interval.
fn refine<E>(
    f: &impl Fn(f64) -> Result<f64, E>,
    from: f64,
    to: f64,
    [a, c, e]: [f64; 3],
    depth: u32,
) -> Result<f64, E> {
    let middle = from.midpoint(to);
    let (b, d) = (f(from.midpoint(middle))?, f(middle.midpoint(to))?);
    let coarse = (a + 4.0 * c + e) / 6.0;
    let fine = (a + 4.0 * b + 2.0 * c + 4.0 * d + e) / 12.0;
    // The error of the finer estimate is about 1/15 of the difference (Richardson extrapolation).
    if depth == 0 || (fine - coarse).abs() <= 15.0 * TOLERANCE * fine.abs().max(1.0) {
        return Ok((fine + (fine - coarse) / 15.0) * (to - from));
    }
    Ok(refine(f, from, middle, [a, b, c], depth - 1)? + refine(f, middle, to, [c, d, e], depth - 1)?)
}
