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
        .map(|candidate| (edits_between(&name, &candidate.to_lowercase()), candidate))
        .filter(|&(distance, _)| distance <= reach)
        .min()
        .map(|(_, nearest)| nearest)
}

/// How many characters must be added, dropped, changed, or swapped with a neighbour.
fn edits_between(one: &str, other: &str) -> usize {
    let (one, other) = (Vec::from_iter(one.chars()), Vec::from_iter(other.chars()));
    // Each row has the edits between a start of `one` and every start of `other`.
    let (mut older, mut last) = (Vec::new(), Vec::from_iter(0..=other.len()));
    for (i, &own) in one.iter().enumerate() {
        let mut row = vec![i + 1];
        for (j, &theirs) in other.iter().enumerate() {
            let edits = (last[j] + usize::from(own != theirs)).min(last[j + 1].min(row[j]) + 1);
            let is_swap = i > 0 && j > 0 && own == other[j - 1] && theirs == one[i - 1];
            row.push(if is_swap { edits.min(older[j - 1] + 1) } else { edits });
        }
        older = std::mem::replace(&mut last, row);
    }
    last[other.len()]
}

#[cfg(test)]
mod tests {
    use super::edits_between;

    #[test]
    fn each_kind_of_slip_is_one_edit() {
        let typed = ["staff", "stff", "stafff", "stuff", "satff", "stäff", "", "tsfaf"];
        assert_eq!(typed.map(|it| edits_between(it, "staff")), [0, 1, 1, 1, 1, 1, 5, 2]);
    }
}
