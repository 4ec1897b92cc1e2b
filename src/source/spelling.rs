//! The name that was probably meant.

/// Comparing takes quadratic time, and nobody mistypes a name longer than this.
const LONGEST: usize = 80;

/// The first of the candidates closest to `written`, if the difference is small enough to be a typing error. Case is ignored.
pub fn nearest<'a>(
    written: &str,
    candidates: impl IntoIterator<Item = &'a str>,
) -> Option<&'a str> {
    if written.len() > LONGEST {
        return None;
    }
    let lower = written.to_lowercase();
    let allowed = (written.len() + 1) / 3;
    candidates
        .into_iter()
        .filter(|candidate| {
            *candidate != written && candidate.len().abs_diff(written.len()) <= allowed
        })
        .map(|candidate| {
            (
                strsim::osa_distance(&lower, &candidate.to_lowercase()),
                candidate,
            )
        })
        .filter(|(distance, _)| *distance <= allowed)
        .min_by_key(|(distance, _)| *distance)
        .map(|(_, candidate)| candidate)
}
