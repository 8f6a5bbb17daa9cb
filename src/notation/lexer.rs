//! Tokens of transliterated text.

use super::transliterate::{CELL_END, LINE_ENDS};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Token<'a> {
    /// Digits, with any prefix.
    Number(&'a str),
    /// Letters and digits: one name, or several that are multiplied.
    Word(&'a str),
    /// One name, which stood after a backslash.
    Command(&'a str),
    /// `**` is `^` and `:=` is `=`.
    Sign(char),
    /// A sign of several characters.
    Ligature(&'static str),
    End,
}

impl Token<'_> {
    /// 1 for an opening bracket, and -1 for a closing one.
    pub(super) fn nesting(self) -> i32 {
        match self {
            Token::Sign('(' | '[' | '{') => 1,
            Token::Sign(')' | ']' | '}') => -1,
            _ => 0,
        }
    }
}

/// Bounds on looking ahead, in tokens and in subscripts, which keep the parser linear.
const LOOKAHEAD: usize = 1024;
const MOST_SUBSCRIPTS: usize = 8;

const LIGATURES: [&str; 13] =
    ["...", "..", "==", "!=", "<=", ">=", "<<", "//", "->", "|-->", "|->", "&&", "||"];

/// A position in the text, with the token that stands there. A copy looks ahead.
#[derive(Clone, Copy)]
pub(super) struct Lexer<'a> {
    text: &'a str,
    pub(super) token: Token<'a>,
    start: usize,
    end: usize,
    /// Where the token before it ends.
    previous_end: usize,
}

impl<'a> Lexer<'a> {
    pub(super) fn new(text: &'a str) -> Self {
        let mut lexer = Self { text, token: Token::End, start: 0, end: 0, previous_end: 0 };
        lexer.advance();
        lexer
    }

    /// The offset of the token.
    pub(super) fn at(&self) -> u32 {
        self.start as u32
    }

    /// The token as it is spelled.
    pub(super) fn spelling(&self) -> &'a str {
        &self.text[self.start..self.end]
    }

    /// The text from the token of `start` up to this one.
    pub(super) fn text_since(&self, start: &Self) -> &'a str {
        self.text[start.start..self.start].trim_ascii_end()
    }

    /// The white space before the token.
    fn gap(&self) -> &'a str {
        &self.text[self.previous_end..self.start]
    }

    /// Whether a line ends just before the token, outside LaTeX.
    pub(super) fn is_on_new_line(&self) -> bool {
        self.gap().contains('\n')
    }

    /// Whether a cell of a table ends just before the token. Indentation does not count.
    pub(super) fn is_in_new_cell(&self) -> bool {
        self.gap().split(LINE_ENDS).next().is_some_and(|gap| gap.contains(CELL_END))
    }

    /// The text from the token to the end of its line.
    pub(super) fn rest_of_line(&self) -> &'a str {
        let rest = &self.text[self.start..];
        &rest[..rest.find(LINE_ENDS).unwrap_or(rest.len())]
    }

    /// The letters and digits from the token's start on, as far as it is cheap to look.
    pub(super) fn alphanumeric_run(&self) -> &'a str {
        let rest = &self.text[self.start..];
        &rest[..rest.bytes().take(LOOKAHEAD).take_while(u8::is_ascii_alphanumeric).count()]
    }

    /// The lexer at the next token.
    pub(super) fn following(mut self) -> Self {
        self.advance();
        self
    }

    /// Moves past the token if it is this one.
    pub(super) fn skip(&mut self, token: Token) -> bool {
        let found = self.token == token;
        if found {
            self.advance();
        }
        found
    }

    pub(super) fn skip_sign(&mut self, sign: char) -> bool {
        self.skip(Token::Sign(sign))
    }

    /// Moves past the first `length` bytes of a word or a number.
    pub(super) fn advance_within(&mut self, length: usize) {
        self.end = self.start + length;
        self.advance();
    }

    /// The tokens from here on, as far as it is cheap to look.
    pub(super) fn ahead(self) -> impl Iterator<Item = Self> {
        let next = |lexer: &Self| (lexer.token != Token::End).then(|| lexer.following());
        std::iter::successors(Some(self), next).take(LOOKAHEAD)
    }

    /// Moves past a token, or past a whole group in braces.
    pub(super) fn skip_group(&mut self) -> Option<()> {
        let mut depth = 0;
        let last = self.ahead().find(|lexer| {
            depth += lexer.token.nesting();
            depth <= 0
        })?;
        *self = last.following();
        Some(())
    }

    /// Takes a name with its subscripts, so that `c_{0}` and `c_0` are the same, or with Magma's `.1`.
    pub(super) fn take_name(&mut self) -> Option<String> {
        let (Token::Word(stem) | Token::Command(stem)) = self.token else { return None };
        let mut name = stem.to_owned();
        self.advance();
        for subscript in std::iter::from_fn(|| self.take_subscript()).take(MOST_SUBSCRIPTS) {
            name.extend(["_", subscript]);
        }
        if self.token == Token::Sign('.') && self.following().token == Token::Number("1") {
            *self = self.following().following();
            name.push_str(".1");
        }
        Some(name)
    }

    /// Takes `_a`, `_0` or the same in braces.
    fn take_subscript(&mut self) -> Option<&'a str> {
        let mut ahead = *self;
        ahead.skip_sign('_').then_some(())?;
        let braced = ahead.skip_sign('{');
        let (Token::Number(text) | Token::Word(text) | Token::Command(text)) = ahead.token else {
            return None;
        };
        ahead.advance();
        (!braced || ahead.skip_sign('}')).then(|| *self = ahead).map(|()| text)
    }

    pub(super) fn advance(&mut self) {
        let rest = self.text[self.end..].trim_ascii_start();
        self.start = self.text.len() - rest.len();
        self.previous_end = self.end;
        let run = |from: usize, wanted: fn(&u8) -> bool| {
            from + rest.as_bytes()[from..].iter().take_while(|&byte| wanted(byte)).count()
        };
        let length;
        (self.token, length) = match rest.as_bytes() {
            [] => (Token::End, 0),
            [b'0'..=b'9', ..] => {
                let prefixed = self.has_radix_prefix(rest.as_bytes());
                let end =
                    run(0, if prefixed { u8::is_ascii_alphanumeric } else { u8::is_ascii_digit });
                (Token::Number(&rest[..end]), end)
            }
            [b'a'..=b'z' | b'A'..=b'Z' | b'$', ..] => {
                let end = run(1, u8::is_ascii_alphanumeric);
                (Token::Word(&rest[..end]), end)
            }
            [b'\\', b'a'..=b'z' | b'A'..=b'Z', ..] => {
                let end = run(1, u8::is_ascii_alphanumeric);
                (Token::Command(&rest[1..end]), end)
            }
            [b'*', b'*', ..] => (Token::Sign('^'), 2),
            [b':', b'=', ..] => (Token::Sign('='), 2),
            [sign @ (b'+' | b'*' | b'^' | b'(' | b')'), ..] => (Token::Sign(*sign as char), 1),
            _ => match LIGATURES.iter().find(|&ligature| rest.starts_with(ligature)) {
                Some(ligature) => (Token::Ligature(ligature), ligature.len()),
                None => {
                    rest.chars().next().map_or((Token::End, 0), |c| (Token::Sign(c), c.len_utf8()))
                }
            },
        };
        self.end = self.start + length;
    }

    /// `c_0x` and `g^0x` are products, while `x^0x1f` has a hexadecimal exponent.
    fn has_radix_prefix(&self, number: &[u8]) -> bool {
        let [b'0', b'x' | b'X' | b'b' | b'B', digits @ ..] = number else { return false };
        match self.token {
            Token::Sign('_') => false,
            Token::Sign('^') => digits.first().is_some_and(u8::is_ascii_hexdigit),
            _ => true,
        }
    }
}
