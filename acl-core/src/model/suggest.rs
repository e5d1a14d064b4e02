//! "Did you mean".

/// Longer names are not compared, since the comparison is quadratic.
const LONGEST: usize = 100;

/// `; did you mean "x"?` for the candidate nearest to `name`, or nothing if none is near.
pub fn did_you_mean<'a>(name: &str, candidates: impl IntoIterator<Item = &'a str>) -> String {
    nearest_name(name, candidates)
        .map(|near| format!("; did you mean {near:?}?"))
        .unwrap_or_default()
}

pub(crate) fn nearest_name<'a>(
    name: &str,
    candidates: impl IntoIterator<Item = &'a str>,
) -> Option<&'a str> {
    let name = name.trim().to_lowercase();
    let reach = (name.chars().count() / 3).clamp(1, 3);
    candidates
        .into_iter()
        .filter(|candidate| name.len() <= LONGEST && candidate.len().abs_diff(name.len()) <= 6)
        .map(|candidate| (strsim::osa_distance(&name, &candidate.to_lowercase()), candidate))
        .filter(|&(distance, _)| distance <= reach)
        .min()
        .map(|(_, nearest)| nearest)
}
