//! The names of Greek letters, as LaTeX spells them.

/// In the order of Unicode, which has two forms of sigma.
const SMALL: &str = "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi \
    omicron pi rho sigma sigma tau upsilon phi chi psi omega";
const CAPITAL: &str = "Alpha Beta Gamma Delta Epsilon Zeta Eta Theta Iota Kappa Lambda Mu Nu Xi \
    Omicron Pi Rho Theta Sigma Tau Upsilon Phi Chi Psi Omega";

/// The name of a Greek letter, in its text form or any mathematical style.
pub(super) fn name_of(letter: char) -> Option<&'static str> {
    let nth = |names: &'static str, index: u32| names.split(' ').nth(index as usize);
    match letter {
        'α'..='ω' => nth(SMALL, letter as u32 - 'α' as u32),
        'Α'..='Ω' => nth(CAPITAL, letter as u32 - 'Α' as u32),
        'ϵ' => Some("epsilon"),
        'ϑ' => Some("theta"),
        'ϕ' => Some("phi"),
        '\u{b5}' => Some("mu"),
        // Each style has 25 capitals, a nabla, 25 small letters, a partial sign and 6 variants.
        '\u{1d6a8}'..='\u{1d7c9}' => match (letter as u32 - 0x1d6a8) % 58 {
            index @ ..26 => nth(CAPITAL, index),
            index @ 26..52 => nth(SMALL, index - 26),
            index => nth("epsilon theta kappa phi rho pi", index - 52),
        },
        _ => None,
    }
}

/// Whether LaTeX has a command of this name for a small letter.
pub(super) fn is_name(word: &str) -> bool {
    word != "omicron" && SMALL.split(' ').any(|name| name == word)
}
