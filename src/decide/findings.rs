//! The answers that methods have given so far, and which maps they leave open.
//!
//! A question is about f alone, or about both f and f + x if it asks for a complete permutation.

use super::{Answer, Check, Map, Method, WitnessKind};
use crate::Result;

/// One method's answer for one map.
pub(super) struct Finding {
    pub(super) map: Map,
    /// The method that was asked.
    pub(super) method: Method,
    pub(super) answer: Answer,
}

/// The findings on one question, in the order in which they were made.
pub(super) struct Findings {
    maps: &'static [Map],
    /// Whether f is of no more interest once f + x has failed.
    stops_at_any_failure: bool,
    list: Vec<Finding>,
}

impl Findings {
    /// No findings yet, on a question about these maps.
    pub(super) fn new(check: &Check, maps: &'static [Map]) -> Self {
        Self { maps, stops_at_any_failure: check.stop_at_collision, list: Vec::new() }
    }

    /// The maps on which more work could change the verdict.
    pub(super) fn open_maps(&self) -> Vec<Map> {
        self.maps.iter().copied().filter(|&map| self.is_open(map)).collect()
    }

    pub(super) fn is_open(&self, map: Map) -> bool {
        let closes = |finding: &Finding| match finding.answer {
            Answer::Holds(..) => finding.map == map,
            Answer::Fails(..) => [map, Map::F].contains(&finding.map) || self.stops_at_any_failure,
            Answer::Open(_) => false,
        };
        !self.list.iter().any(closes)
    }

    /// Whether some map has failed, so that the verdict is "no".
    pub(super) fn is_refuted(&self) -> bool {
        self.list.iter().any(|finding| matches!(finding.answer, Answer::Fails(..)))
    }

    pub(super) fn record(&mut self, map: Map, method: Method, answer: Answer) {
        self.list.push(Finding { map, method, answer });
    }

    /// Records the answer of a visit, which looks at all the open maps together. A collision is of
    /// one of them, and any other answer is for them all.
    pub(super) fn record_visit(&mut self, answer: Answer) {
        let maps = match answer {
            Answer::Fails(_, WitnessKind::Collision(map), _) => vec![map],
            _ => self.open_maps(),
        };
        for map in maps {
            self.record(map, Method::Exhaustive, answer.clone());
        }
    }

    /// Visits the open maps until none is left, or until a visit settles nothing.
    pub(super) fn visit_until_settled(
        &mut self,
        visit: impl Fn(&[Map]) -> Result<Answer>,
    ) -> Result<()> {
        while let maps @ [_, ..] = &self.open_maps()[..] {
            let answer = visit(maps)?;
            let is_stuck = answer.is_open();
            self.record_visit(answer);
            if is_stuck {
                break;
            }
        }
        Ok(())
    }

    /// For a question about f alone: the answer that settled it, or else the last reason given.
    pub(super) fn into_answer(mut self) -> Answer {
        self.list.pop().expect("every question has a method that answers").answer
    }
}

/// The findings on a question about f that has just this answer.
impl From<Answer> for Findings {
    fn from(answer: Answer) -> Self {
        let list = vec![Finding { map: Map::F, method: Method::Auto, answer }];
        Self { maps: &[Map::F], stops_at_any_failure: false, list }
    }
}

impl IntoIterator for Findings {
    type Item = Finding;
    type IntoIter = std::vec::IntoIter<Finding>;

    fn into_iter(self) -> Self::IntoIter {
        self.list.into_iter()
    }
}
