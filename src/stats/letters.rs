//! Compact letter displays: two means share a letter exactly when they do not differ.

use super::contrasts::pairs;

/// Letters for each mean, with `a` on the smallest. Piepho's insert-and-absorb method, then a sweep of the letters
/// that no pair needs. None if more than 52 letters are called for.
pub fn compact_letters(means: &[f64], differ: impl Fn(usize, usize) -> bool) -> Option<Vec<String>> {
    let mut ascending: Vec<usize> = (0..means.len()).collect();
    ascending.sort_by(|&a, &b| means[a].total_cmp(&means[b]));
    let mut groups = vec![vec![true; means.len()]];
    for (i, j) in pairs(means.len()).filter(|&(i, j)| differ(ascending[i], ascending[j])) {
        let (split, whole): (Vec<_>, Vec<_>) = groups.into_iter().partition(|group| group[i] && group[j]);
        groups = whole;
        for (mut group, leaving) in split.iter().flat_map(|group| [(group.clone(), i), (group.clone(), j)]) {
            group[leaving] = false;
            let within = |small: &[bool], large: &[bool]| small.iter().zip(large).all(|(s, l)| !s || *l);
            if !groups.iter().any(|other| within(&group, other)) {
                groups.retain(|other| !within(other, &group));
                groups.push(group);
            }
        }
        if groups.len() > 500 {
            return None;
        }
    }
    groups.sort_by(|a, b| b.cmp(a));
    for index in (0..groups.len()).rev() {
        let members: Vec<usize> = (0..means.len()).filter(|&i| groups[index][i]).collect();
        let elsewhere = |i: usize, j: usize| groups.iter().filter(|group| group[i] && group[j]).count() > 1;
        if members.iter().all(|&i| members.iter().all(|&j| elsewhere(i, j))) {
            groups.remove(index);
        }
    }
    let alphabet = ('a'..='z').chain('A'..='Z');
    let mut letters = vec![String::new(); means.len()];
    for (group, letter) in groups.iter().zip(alphabet) {
        ascending.iter().zip(group).filter(|(_, member)| **member).for_each(|(&mean, _)| letters[mean].push(letter));
    }
    (groups.len() <= 52).then_some(letters)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn overlapping_groups() {
        let means: [f64; 4] = [3.0, 1.0, 2.0, 9.0];
        let letters = compact_letters(&means, |i, j| (means[i] - means[j]).abs() > 1.5);
        assert_eq!(letters.unwrap(), ["b", "a", "ab", "c"]);
    }

    #[test]
    fn agrees_with_every_pattern_of_differences_among_five_means() {
        let all: Vec<_> = pairs(5).collect();
        for pattern in 0..1u32 << all.len() {
            let differ =
                |i: usize, j: usize| pattern >> all.iter().position(|&p| p == (i.min(j), i.max(j))).unwrap() & 1 == 1;
            let letters = compact_letters(&[0.0, 1.0, 2.0, 3.0, 4.0], differ).unwrap();
            assert!(letters.iter().all(|own| !own.is_empty()));
            for &(i, j) in &all {
                assert_eq!(letters[i].chars().any(|letter| letters[j].contains(letter)), !differ(i, j));
            }
        }
    }
}
