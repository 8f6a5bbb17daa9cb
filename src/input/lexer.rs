//! Cuts a file of numbers into words and marks, and drops comments and decoration.

use std::io::Read;

use super::decoder::Decoder;
use super::{InputError, number};

pub(super) const OPENERS: [char; 3] = ['[', '{', '('];
pub(super) const CLOSERS: [char; 3] = [']', '}', ')'];
pub(super) const QUOTES: [char; 2] = ['"', '\''];
const MAX_NESTING: usize = 256;

/// The most text that is looked at to recognise `np.int64(3)` or a name in quotes.
const LOOKAHEAD: usize = 100;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Token {
    /// A number or any other word. Its text is [`Lexer::word`].
    Word,
    /// A space, a line end, a bracket or other punctuation.
    Mark(char),
}

#[derive(Debug)]
pub(super) struct Lexer<R> {
    pub(super) decoder: Decoder<R>,
    pub(super) word: String,
    /// The line of the last token.
    pub(super) line: u64,
    max_word: usize,
    after_word: bool,
    /// In prose, `%`, `--` and the `#` of `#3` start no comment.
    in_prose: bool,
}

impl<R: Read> Lexer<R> {
    /// A word of more than `max_word` bytes comes in pieces.
    pub(super) fn new(source: R, max_word: usize) -> Self {
        let decoder = Decoder::new(source);
        Self { decoder, word: String::new(), line: 1, max_word, after_word: false, in_prose: false }
    }

    pub(super) fn next(&mut self) -> Result<Option<Token>, InputError> {
        while let Some(first) = self.decoder.peek()? {
            self.line = self.decoder.line();
            if matches!(first, '#' | '/' | '`' | '%' | '-') && self.skip_comment()? {
                continue;
            }
            let token = self.token(first)?;
            self.after_word = token == Token::Word;
            match token {
                Token::Word => self.in_prose |= self.word.starts_with(char::is_alphabetic),
                Token::Mark(mark) => self.in_prose &= !matches!(mark, '\n' | ',' | ';'),
            }
            return Ok(Some(token));
        }
        Ok(None)
    }

    fn token(&mut self, first: char) -> Result<Token, InputError> {
        let is_plain = match first {
            '0' | '1' => !self.decoder.peek_until(2, |c| c == '\n')?.contains(['#', '*']),
            _ => first.is_ascii_digit() || first.is_whitespace() || first == ',',
        };
        if !is_plain {
            let ahead = self.decoder.peek_line(LOOKAHEAD)?;
            if let Some((length, mark)) = decoration(ahead, self.after_word) {
                self.decoder.advance(length);
                return Ok(Token::Mark(mark));
            }
            if let Some((length, word)) = number::unwrap(ahead).or_else(|| quoted_name(ahead)) {
                self.word = word;
                self.decoder.advance(length);
                return Ok(Token::Word);
            }
        }
        // `\alpha` and `#N/A` are words.
        let begins_word = matches!(first, '\\' | '#');
        if (ends_word(first) || first == '\'') && !begins_word {
            self.decoder.advance(first.len_utf8());
            return Ok(Token::Mark(first));
        }
        self.word.clear();
        self.word.push(first);
        self.decoder.advance(first.len_utf8());
        let rest =
            self.decoder.peek_until(self.max_word, |c| ends_word(c) && (c, first) != ('/', '#'))?;
        // The quote of `'7'` and the arrow of `7->2` are no part of the 7, but that of `4'h7` is.
        let rest = if first.is_alphanumeric() { rest.trim_end_matches(['\'', '-']) } else { rest };
        self.word.push_str(rest);
        self.decoder.advance(self.word.len() - first.len_utf8());
        Ok(Token::Word)
    }

    fn skip_comment(&mut self) -> Result<bool, InputError> {
        let is_usual = self.decoder.at_comment()?;
        let is_comment = match self.decoder.peek_line(3)?.as_bytes() {
            [b'#', b'0'..=b'9', ..] | [b'%', ..] | [b'-', b'-', b' ', ..] => !self.in_prose,
            [b'/', b'*', ..] => return self.skip_block_comment().map(|()| true),
            _ => is_usual,
        };
        if is_comment {
            self.decoder.skip_line()?;
        }
        Ok(is_comment)
    }

    fn skip_block_comment(&mut self) -> Result<(), InputError> {
        self.decoder.advance(2);
        while self.decoder.skip_until(|c| c == '*')?.is_some() {
            self.decoder.advance(1);
            if self.decoder.peek()? == Some('/') {
                self.decoder.advance(1);
                return Ok(());
            }
        }
        Err(self.syntax("a comment is never closed"))
    }

    /// Refuses to open another bracket inside `depth` others, if that is too many.
    pub(super) fn check_nesting(&self, depth: usize) -> Result<(), InputError> {
        if depth < MAX_NESTING {
            Ok(())
        } else {
            Err(self.syntax("brackets are nested more than 256 deep"))
        }
    }

    pub(super) fn syntax(&self, reason: &'static str) -> InputError {
        InputError::Syntax { line: self.line, reason }
    }
}

#[inline]
fn ends_word(c: char) -> bool {
    !c.is_ascii_alphanumeric() && (c.is_whitespace() || ",;[]{}()|&:=<>$\"/\\#→↦│\x1b".contains(c))
}

/// The length of a cast, a terminal's colour or LaTeX's layout at the start of `text`, and the mark that
/// it amounts to.
fn decoration(text: &str, after_word: bool) -> Option<(usize, char)> {
    if let Some((name, _)) = text.strip_prefix('(').and_then(|rest| rest.split_once(')')) {
        return number::is_integer_type(name).then_some((name.len() + 2, ' '));
    }
    if text.starts_with("\x1b[") {
        return Some((text.find('m')? + 1, ' '));
    }
    let command = text.strip_prefix('\\')?;
    match command.split(|c: char| !c.is_ascii_alphabetic()).next()? {
        "" if command.starts_with('\\') => Some((2, '\n')),
        // Magma and GAP break a line even inside a number, whose halves are not two values.
        "" if !after_word || !command.is_empty() => Some((1, ' ')),
        "begin" => Some((
            text.match_indices('}').find(|&(at, _)| !text[at + 1..].starts_with('{'))?.0 + 1,
            ' ',
        )),
        "cline" | "cmidrule" => Some((text.find('}')? + 1, ' ')),
        rule @ ("hline" | "toprule" | "midrule" | "bottomrule") => Some((rule.len() + 1, ' ')),
        _ => None,
    }
}

/// A name in quotes is one word, whatever numbers or brackets it has. So is Verilog's `[3:0]`.
fn quoted_name(text: &str) -> Option<(usize, String)> {
    let closer = text.chars().next().filter(|&c| QUOTES.contains(&c) || c == '[')?;
    let mut ends = text.match_indices(if closer == '[' { ']' } else { closer });
    let (end, _) = ends.find(|&(at, _)| at > 0 && !text[..at].ends_with('\\'))?;
    let inside = &text[1..end];
    let is_text = |word: &str| !number::is_meant_as_one(word);
    let is_name = match closer {
        '[' => {
            inside.matches(':').count() == 1
                && inside.bytes().all(|b| matches!(b, b':' | b' ' | b'0'..=b'9'))
        }
        _ => inside.starts_with(char::is_alphabetic) && inside.split([' ', ',']).any(is_text),
    };
    is_name.then(|| (inside.len() + 2, text[..inside.len() + 2].into()))
}
