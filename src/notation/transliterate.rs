//! LaTeX markup and Unicode signs, respelled in ASCII.
//!
//! Layout and fonts vanish, `x²` becomes `x^{2}`, and `α` becomes `\alpha`. A backslash that is left
//! marks a name that must not be read as a product of shorter ones. Whatever is not understood
//! passes through, for the parser to refuse.

use super::greek;

/// A tab, which also stands for LaTeX's `&`, `$` and `\quad`. No product runs across one without its sign.
pub(super) const CELL_END: &str = "\t";

/// Stands for the end of a line of LaTeX. Unlike a plain one, it may come inside a product.
const LATEX_LINE_END: &str = "\x0c";
pub(super) const LINE_ENDS: [char; 2] = ['\n', '\x0c'];

pub(super) fn transliterate(text: &str) -> String {
    let mut plain = String::with_capacity(text.len());
    walk(text, |_, piece| plain.push_str(piece));
    plain
}

/// The offset in `text` of what stands at `offset` in its transliteration.
pub(super) fn original_offset(text: &str, offset: usize) -> usize {
    let (mut written, mut found) = (0, text.trim_end().len());
    walk(text, |start, piece| {
        if (written..written + piece.len()).contains(&offset) {
            let verbatim = text[start..].starts_with(piece);
            found = start + if verbatim { offset - written } else { 0 };
        }
        written += piece.len();
    });
    found
}

/// Calls `emit` with each piece of the transliteration, and the offset that it comes from.
fn walk(text: &str, mut emit: impl FnMut(usize, &str)) {
    let is_command = |(at, _)| !text[at + 1..].starts_with(['\r', '\n']);
    let latex =
        text.contains("^{") || text.contains("&=") || text.match_indices('\\').any(is_command);
    let mut reader = Reader { rest: text, latex, piece: String::new() };
    while !reader.rest.is_empty() {
        let start = text.len() - reader.rest.len();
        let is_special = |byte: u8| !byte.is_ascii() || b"\\{$&~#'/\n".contains(&byte);
        let ordinary = reader.rest.bytes().position(is_special).unwrap_or(reader.rest.len());
        if ordinary > 0 {
            emit(start, reader.take(ordinary));
        } else {
            reader.piece.clear();
            reader.special();
            emit(start, &reader.piece);
        }
    }
}

struct Reader<'a> {
    rest: &'a str,
    /// In LaTeX, `&` and line ends are layout.
    latex: bool,
    piece: String,
}

const SUPERSCRIPTS: [&str; 2] =
    ["⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻⁽⁾ᐟᵃᵇᶜᵈᵉᶠᵍʰⁱʲᵏˡᵐⁿᵒᵖ𐞥ʳˢᵗᵘᵛʷˣʸᶻ", "0123456789+-()/abcdefghijklmnopqrstuvwxyz"];
const SUBSCRIPTS: [&str; 2] =
    ["₀₁₂₃₄₅₆₇₈₉₊₋₍₎ₐₑₕᵢⱼₖₗₘₙₒₚᵣₛₜᵤᵥₓ", "0123456789+-()aehijklmnoprstuvx"];

impl<'a> Reader<'a> {
    fn take(&mut self, length: usize) -> &'a str {
        let taken;
        (taken, self.rest) = self.rest.split_at(length);
        taken
    }

    fn take_while(&mut self, wanted: impl Fn(char) -> bool) -> &'a str {
        self.take(self.rest.find(|c| !wanted(c)).unwrap_or(self.rest.len()))
    }

    fn skip(&mut self, prefix: &str) -> bool {
        self.rest.strip_prefix(prefix).map(|rest| self.rest = rest).is_some()
    }

    /// Writes a name, and keeps it apart from a letter or digit that follows.
    fn name(&mut self, parts: &[&str]) {
        self.piece.extend(parts.iter().copied());
        if self.rest.starts_with(char::is_alphanumeric) {
            self.piece.push(' ');
        }
    }

    fn special(&mut self) {
        if self.script("^{", SUPERSCRIPTS) || self.script("_{", SUBSCRIPTS) {
            return;
        }
        if let Some((word, rest)) = styled_word(self.rest) {
            self.rest = rest;
            return self.name(&[" ", &word]);
        }
        let Some(c) = self.rest.chars().next() else { return };
        let itself = self.take(c.len_utf8());
        let replacement = match c {
            '\\' => return self.command(),
            '\'' | '′' | '’' => return self.name(&["prime"]),
            '\u{303}' => return self.name(&["tilde"]),
            '\u{304}' | '\u{305}' => return self.name(&["bar"]),
            '\u{302}' => return self.name(&["hat"]),
            '#' => {
                self.take_while(|c| c != '\n');
                " "
            }
            '$' if self.rest.starts_with(".1") => "$",
            '/' if self.skip_block_comment() => " ",
            '&' if self.latex => CELL_END,
            '&' if self.skip("+") => "\\sum ",
            '&' if self.skip("*") => "\\prod ",
            '$' => CELL_END,
            '~' if self.latex => " ",
            '\n' if self.latex => LATEX_LINE_END,
            '≡' if self.skip("\u{338}") => "≢",
            '\n' => "\n",
            _ => match (sign(c), greek::name_of(c), latin(c)) {
                (Some(sign), ..) => sign,
                (_, Some(name), _) => return self.name(&["\\", name]),
                (.., Some(letter)) => return self.piece.push(letter),
                _ => itself,
            },
        };
        self.piece.push_str(replacement);
    }

    /// The rest of a `/* ... */`, after its first character.
    fn skip_block_comment(&mut self) -> bool {
        const LONGEST: usize = 4096;
        let Some(inside) = self.rest.strip_prefix('*') else { return false };
        let length = inside.as_bytes().windows(2).take(LONGEST).position(|pair| pair == b"*/");
        length.map(|length| self.rest = &inside[length + 2..]).is_some()
    }

    /// A run of raised or lowered characters.
    fn script(&mut self, open: &str, [small, plain]: [&str; 2]) -> bool {
        let run = self.take_while(|c| !c.is_ascii() && small.contains(c));
        if !run.is_empty() {
            let to_plain = |c| small.chars().zip(plain.chars()).find(|pair| pair.0 == c);
            self.piece.push_str(open);
            self.piece.extend(run.chars().filter_map(to_plain).map(|pair| pair.1));
            self.piece.push('}');
        }
        !run.is_empty()
    }

    /// What follows a backslash.
    fn command(&mut self) {
        // Magma breaks long lines in this way, even inside a number.
        if !self.latex && (self.skip("\n") || self.skip("\r\n")) {
            return;
        }
        let mut command = self.take_while(|c| c.is_ascii_alphabetic());
        if command.is_empty() {
            command = self.take(self.rest.chars().next().map_or(0, char::len_utf8));
        }
        let replacement = match command {
            "left" | "right" => {
                self.skip(".");
                " "
            }
            "begin" | "end" | "label" | "tag" | "hspace" => {
                self.braced();
                " "
            }
            "\\" => {
                self.line_spacing();
                LATEX_LINE_END
            }
            "tilde" | "widetilde" | "bar" | "overline" | "hat" | "widehat" => {
                return self.accent(command);
            }
            "mathbb" | "Bbb" if matches!(self.braced(), Some("F")) || self.skip(" F") => "\\GF ",
            "varepsilon" | "vartheta" | "varphi" | "varrho" | "varsigma" | "varpi" => {
                return self.name(&["\\", &command[3..]]);
            }
            _ => match markup(command) {
                Some(replacement) => replacement,
                None => return self.name(&["\\", command]),
            },
        };
        self.piece.push_str(replacement);
    }

    /// A short argument in braces, with no braces inside.
    fn braced(&mut self) -> Option<&'a str> {
        let inside = self.rest.trim_start().strip_prefix('{')?;
        let length = inside.bytes().take(64).position(|byte| byte == b'}')?;
        self.rest = &inside[length + 1..];
        Some(inside[..length].trim())
    }

    /// The `[2mm]` of `\\[2mm]`.
    fn line_spacing(&mut self) {
        let Some(inside) = self.rest.strip_prefix('[') else { return };
        let unit = inside.trim_start_matches(|c: char| c.is_ascii_digit() || ".-".contains(c));
        let after = ["pt]", "mm]", "cm]", "ex]", "em]"].iter().find_map(|u| unit.strip_prefix(u));
        self.rest = after.filter(|_| unit.len() < inside.len()).unwrap_or(self.rest);
    }

    /// `\tilde{c}` and `\tilde c` are the name `ctilde`.
    fn accent(&mut self, command: &str) {
        let accent = if command == "overline" { "bar" } else { command.trim_start_matches("wide") };
        let start = self.rest;
        let base = self.braced().unwrap_or_else(|| {
            self.take_while(char::is_whitespace);
            if self.skip("\\") {
                return self.take_while(|c| c.is_ascii_alphabetic());
            }
            self.take(self.rest.chars().next().map_or(0, char::len_utf8))
        });
        let base = base.trim_start_matches('\\');
        if !base.is_empty() && base.bytes().all(|byte| byte.is_ascii_alphabetic()) {
            self.name(&["\\", base, accent]);
        } else {
            self.rest = start;
            self.name(&["\\", command]);
        }
    }
}

/// One word under any wrapping of fonts and braces, such as `{\rm{tr}}`, and the text after it.
fn styled_word(mut text: &str) -> Option<(String, &str)> {
    let (mut braces, mut styled) = (0, false);
    for _ in 0..8 {
        if let Some(rest) = text.strip_prefix('{') {
            (text, braces) = (rest.trim_start(), braces + 1);
        } else if let Some(command) = text.strip_prefix('\\') {
            let rest = command.trim_start_matches(|c: char| c.is_ascii_alphabetic());
            is_font(&command[..command.len() - rest.len()]).then_some(())?;
            (text, styled) = (rest.trim_start(), true);
        }
    }
    if !styled || braces == 0 {
        return None;
    }
    let mut rest = text.trim_start_matches(|c: char| c.is_ascii_alphanumeric());
    while let Some(tail) = rest.strip_prefix("\\_") {
        rest = tail.trim_start_matches(|c: char| c.is_ascii_alphanumeric());
    }
    let word = &text[..text.len() - rest.len()];
    // In `\frac{\rm ab}{c}` the braces also group, which only a single name can do without.
    let is_one_name = !text.starts_with(char::is_numeric) || word.starts_with("0x");
    for _ in 0..braces {
        rest = rest.trim_start().strip_prefix('}')?;
    }
    let mark = if word.starts_with(char::is_alphabetic) { "\\" } else { "" };
    is_one_name.then(|| (format!("{mark}{}", word.replace('\\', "")), rest))
}

fn is_font(command: &str) -> bool {
    let family = command.strip_prefix("math").or(command.strip_prefix("text")).unwrap_or(command);
    matches!(family, "rm" | "it" | "bf" | "sf" | "tt" | "cal" | "normal")
        || matches!(command, "text" | "operatorname" | "mathop" | "mbox" | "hbox" | "bm")
}

/// The commands that are signs or layout.
fn markup(command: &str) -> Option<&'static str> {
    Some(match command {
        "cdot" | "times" | "ast" => "*",
        "oplus" => "+",
        "div" => "/",
        "{" | "lbrace" | "lparen" => "(",
        "}" | "rbrace" | "rparen" => ")",
        "lbrack" => "[",
        "rbrack" => "]",
        "lfloor" => "\\floor(",
        "lceil" => "\\ceil(",
        "rfloor" | "rceil" => ")",
        "le" | "leq" | "leqslant" => "<=",
        "ge" | "geq" | "geqslant" => ">=",
        "ne" | "neq" => "!=",
        "equiv" => "≡",
        "nequiv" => "≢",
        "not" => " not ",
        "mapsto" | "longmapsto" => "->",
        "coloneqq" | "triangleq" => "=",
        "colon" => ":",
        "mid" => "|",
        "_" => "_",
        "dfrac" | "tfrac" | "cfrac" => "\\frac ",
        "ldots" | "cdots" | "dots" => "...",
        "F" => "\\GF ",
        "," | ";" | ":" | "!" | " " | "\n" | "\r" | "\t" | "(" | ")" | "[" | "]" => " ",
        "quad" | "qquad" => CELL_END,
        "displaystyle" | "textstyle" | "limits" | "nolimits" => " ",
        "nonumber" | "notag" | "allowbreak" => " ",
        _ if is_font(command) => " ",
        _ if matches!(command.trim_end_matches(['l', 'r']), "big" | "Big" | "bigg" | "Bigg") => " ",
        _ => return None,
    })
}

fn sign(c: char) -> Option<&'static str> {
    Some(match c {
        '−' | '‐' | '‑' | '‒' | '–' | '—' => "-",
        '·' | '⋅' | '∙' | '•' | '×' | '∗' | '⨯' | '\u{2062}' => "*",
        '⊕' => "+",
        '÷' | '∕' | '⁄' => "/",
        'ˆ' => "^",
        '≤' | '⩽' => "<=",
        '≥' | '⩾' => ">=",
        '∈' => "\\in ",
        '∉' => " not in ",
        '≠' => "!=",
        '≔' => "=",
        '↦' | '⟼' => "->",
        '∣' => "|",
        '…' | '⋯' => "...",
        '√' => "\\sqrt ",
        '∑' | 'Σ' => "\\sum ",
        '∏' => "\\prod ",
        '⌊' => "\\floor(",
        '⌈' => "\\ceil(",
        '⌋' | '⌉' => ")",
        '𝔽' => "\\GF ",
        'ℓ' => "\\ell ",
        '\u{200b}'..='\u{200f}' | '\u{2060}' | '\u{2061}' | '\u{feff}' | '\u{ad}' => "",
        _ if c.is_whitespace() => " ",
        _ => return None,
    })
}

/// The ASCII form of a full-width character, or of a letter or digit in a mathematical style.
fn latin(c: char) -> Option<char> {
    let code = match c {
        'ℎ' => 'h' as u32,
        '！'..='～' => c as u32 - 0xfee0,
        '\u{1d400}'..='\u{1d6a3}' => match (c as u32 - 0x1d400) % 52 {
            index @ ..26 => 'A' as u32 + index,
            index => 'a' as u32 + index - 26,
        },
        '\u{1d7ce}'..='\u{1d7ff}' => '0' as u32 + (c as u32 - 0x1d7ce) % 10,
        _ => return None,
    };
    char::from_u32(code)
}
