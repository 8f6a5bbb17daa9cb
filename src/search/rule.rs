//! Guesses a simple rule, such as "exactly when m is odd", from the answers at some values of m.

use num_integer::Integer as _;

/// Fewer rows show no rule.
const FEWEST: usize = 4;

/// How many of the first rows may be left out, since small cases are often odd ones.
const MOST_SKIPPED: usize = 2;

/// Values with gaps between them are listed, up to this many.
const MOST_LISTED: usize = 12;

/// The answer at each value of a variable.
type Rows<'a> = [(i128, &'a str)];

/// A condition on the variable, with the words for it and for its negation.
struct Rule {
    holds: Box<dyn Fn(i128) -> bool>,
    text: String,
    negation: String,
}

impl Rule {
    fn new(holds: impl Fn(i128) -> bool + 'static, text: String, negation: String) -> Self {
        Self { holds: Box::new(holds), text, negation }
    }

    /// The words for it or for its negation, if one of them agrees with every row.
    fn describing(self, truths: &[(i128, bool)]) -> Option<String> {
        match truths.iter().filter(|&&(value, truth)| (self.holds)(value) == truth).count() {
            0 => Some(self.negation),
            agreeing => (agreeing == truths.len()).then_some(self.text),
        }
    }
}

/// A sentence on the simple rule that these answers follow in the variable `name`, if there is one:
/// a bound, a divisor or residues. It is an observation, and its wording may change.
///
/// ```
/// let rows = (1..=6).map(|m| (m, if m % 2 == 1 { "2" } else { "4" }));
/// assert_eq!(
///     gf2slice::search::observed_rule("m", "the uniformity is ", rows).unwrap(),
///     "observed for m = 1..6, not proved: the uniformity is 2 exactly when m is odd, and else 4"
/// );
/// ```
pub fn observed_rule<'a>(
    name: &str,
    subject: &str,
    rows: impl IntoIterator<Item = (i128, &'a str)>,
) -> Option<String> {
    let mut rows = Vec::from_iter(rows);
    rows.sort();
    rows.dedup();
    if rows.windows(2).any(|pair| pair[0].0 == pair[1].0) {
        return None;
    }
    (0..=MOST_SKIPPED).find_map(|skipped| {
        let rows = rows.get(skipped..).filter(|rows| rows.len() >= FEWEST + 2 * skipped)?;
        let (first, last) = (rows[0].0, rows[rows.len() - 1].0);
        let values = match rows.len() {
            count if last.abs_diff(first) < count as u128 => format!("{name} = {first}..{last}"),
            ..=MOST_LISTED => {
                let values = rows.iter().map(|row| row.0.to_string());
                format!("{name} = {}", values.collect::<Vec<_>>().join(", "))
            }
            count => format!("{count} of the {name} from {first} to {last}"),
        };
        Some(format!("observed for {values}, not proved: {subject}{}", pattern(name, rows)?))
    })
}

/// The rule in words, if there are at most two answers and some rule tells them apart.
fn pattern(name: &str, rows: &Rows) -> Option<String> {
    let mut answers: Vec<&str> = rows.iter().map(|row| row.1).collect();
    answers.sort_by_key(|&answer| (answer != "yes", answer.len(), answer));
    answers.dedup();
    let (answer, otherwise) = match answers[..] {
        [answer] => return Some(format!("{answer} for each of them")),
        ["yes", "no"] => ("yes", String::new()),
        [answer, other] => (answer, format!(", and else {other}")),
        _ => return None,
    };
    let truths: Vec<(i128, bool)> = rows.iter().map(|row| (row.0, row.1 == answer)).collect();
    let condition = rules(name, &truths).into_iter().find_map(|rule| rule.describing(&truths))?;
    Some(format!("{answer} exactly when {condition}{otherwise}"))
}

/// The rules to try in the variable named `m`, the simplest first.
fn rules(m: &str, truths: &[(i128, bool)]) -> Vec<Rule> {
    let mut rules: Vec<Rule> = Vec::new();
    let count = |wanted: bool| truths.iter().filter(|row| row.1 == wanted).count();
    if let Some(&(only, _)) = truths.iter().find(|row| count(row.1) == 1) {
        rules.push(Rule::new(
            move |k| k == only,
            format!("{m} is {only}"),
            format!("{m} is not {only}"),
        ));
        return rules;
    }
    let &(bound, _) = truths.iter().find(|row| row.1 != truths[0].1).expect("two answers occur");
    rules.push(Rule::new(move |k| k >= bound, format!("{m} >= {bound}"), format!("{m} < {bound}")));
    rules.push(Rule::new(|k| k % 2 == 0, format!("{m} is even"), format!("{m} is odd")));

    let of_residue = |d: i128, r: i128| truths.iter().filter(move |row| row.0.rem_euclid(d) == r);
    // A period has repeated if each residue that occurs does so at least twice.
    let has_repeated = |&d: &i128| (0..d).all(|r| of_residue(d, r).count() != 1);
    for d in (3..=64).filter(has_repeated) {
        rules.push(Rule::new(
            move |k| k % d == 0,
            format!("{d} divides {m}"),
            format!("{d} does not divide {m}"),
        ));
    }
    for d in [6, 10, 14, 15, 21, 30].into_iter().filter(has_repeated) {
        rules.push(Rule::new(
            move |k| k.gcd(&d) == 1,
            format!("gcd({m}, {d}) = 1"),
            format!("gcd({m}, {d}) > 1"),
        ));
    }
    for d in (3..=12).filter(has_repeated) {
        let [inside, outside] = [true, false].map(|wanted| {
            Vec::from_iter((0..d).filter(|&r| of_residue(d, r).any(|row| row.1 == wanted)))
        });
        let residues = if inside.len() <= outside.len() { inside } else { outside };
        let list = residues.iter().map(i128::to_string).collect::<Vec<_>>().join(" or ");
        let holds = move |k: i128| residues.contains(&k.rem_euclid(d));
        rules.push(Rule::new(
            holds,
            format!("{m} mod {d} is {list}"),
            format!("{m} mod {d} is not {list}"),
        ));
    }
    rules
}

#[cfg(test)]
mod tests {
    use super::observed_rule;

    fn rule(last: i128, holds: fn(i128) -> bool) -> Option<String> {
        observed_rule("m", "", (1..=last).map(|m| (m, if holds(m) { "yes" } else { "no" })))
            .map(|text| text.replace(", not proved", "").replace("observed for ", ""))
    }

    #[test]
    fn simple_rules_are_found_and_none_is_imagined() {
        let found = |last, holds| rule(last, holds).unwrap();
        assert_eq!(found(12, |m| m % 5 != 0), "m = 1..12: yes exactly when 5 does not divide m");
        assert_eq!(found(8, |m| m % 5 != 0), "m = 1..8: yes exactly when m is not 5");
        assert_eq!(found(6, |m| m % 2 == 1), "m = 1..6: yes exactly when m is odd");
        assert_eq!(found(9, |m| m % 4 == 2), "m = 1..9: yes exactly when m mod 4 is 2");
        assert_eq!(found(9, |m| m % 4 != 2), "m = 1..9: yes exactly when m mod 4 is not 2");
        assert_eq!(
            found(13, |m| m % 2 * (m % 3) != 0),
            "m = 1..13: yes exactly when gcd(m, 6) = 1"
        );
        assert_eq!(found(7, |m| m < 4), "m = 1..7: yes exactly when m < 4");
        assert_eq!(found(9, |m| m % 2 == 0 || m == 1), "m = 2..9: yes exactly when m is even");
        assert_eq!(found(4, |_| false), "m = 1..4: no for each of them");
        let odd = observed_rule("n", "", [9, 3, 5, 7, 5].map(|n| (n, "yes"))).unwrap();
        assert_eq!(odd, "observed for n = 3, 5, 7, 9, not proved: yes for each of them");
        let both = (1..=8).flat_map(|m| [(m, "yes"), (m, "no")]);
        assert_eq!(observed_rule("m", "", both), None);
        assert_eq!(rule(3, |_| true), None);
        assert_eq!(rule(14, |m| [2, 3, 5, 7, 11, 13].contains(&m)), None);
    }

    #[test]
    fn a_period_is_offered_only_once_it_has_repeated() {
        // Up to 8, "m is 1, 2, 4, 7 or 8" is also gcd(m, 15) = 1.
        let coprime_to_15 = |m| m % 3 != 0 && m % 5 != 0;
        assert_eq!(rule(8, coprime_to_15), None);
        assert_eq!(rule(29, coprime_to_15), None);
        assert_eq!(rule(30, coprime_to_15).unwrap(), "m = 1..30: yes exactly when gcd(m, 15) = 1");
        assert_eq!(rule(7, |m| m % 2 * (m % 3) != 0), None);
        let multiples = (6..=12).map(|m| (m, if m % 6 == 0 { "yes" } else { "no" }));
        assert!(observed_rule("m", "", multiples).is_none_or(|rule| !rule.contains("divides")));
    }
}
