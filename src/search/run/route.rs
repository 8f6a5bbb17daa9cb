//! The order in which a run takes the loops, which may differ from the order of its report.

use crate::notation::Set;
use crate::search::cursor::Cursor;
use crate::search::engine::{Changes, LARGEST_TABLED};
use crate::search::shard::Dealer;
use crate::search::space::{Space, uses};

/// The loops by level, outermost first, and what happens at each level.
///
/// They are in the user's order, except that the loop which the sieve settles comes last.
pub(super) struct Route {
    pub(super) loops: Vec<usize>,
    /// For each level, the conditions whose last variable it binds.
    pub(super) conditions: Vec<Vec<usize>>,
    /// The loop that the sieve settles.
    pub(super) sieved: Option<usize>,
    /// The level at which a candidate's shard is known.
    pub(super) shard_level: Option<usize>,
    /// The variable of the template that changes most often.
    pub(super) hot: Changes,
}

impl Route {
    pub(super) fn new(space: &Space, dealer: Option<&Dealer>, sieved: Option<usize>) -> Self {
        let loops: Vec<usize> =
            (0..space.loops.len()).filter(|&k| Some(k) != sieved).chain(sieved).collect();
        let mut conditions = vec![Vec::new(); loops.len()];
        for (k, condition) in space.conditions.iter().enumerate() {
            let level = loops.iter().rposition(|&j| space.loops[j].bit() & uses(condition) != 0);
            conditions[level.unwrap_or(0)].push(k);
        }
        let shard_level =
            dealer.and_then(|dealer| loops.iter().rposition(|k| dealer.key().contains(k)));
        let mut changing = (loops.iter().map(|&k| &space.loops[k]))
            .filter(|this| !matches!(&this.set, Set::List(items) if items.len() == 1))
            .map(|this| this.bit() & uses(&space.template));
        let hot = changing.rfind(|&bit| bit != 0).unwrap_or(0);
        Self { loops, conditions, sieved, shard_level, hot }
    }

    /// How many outer loops keep their place. Findings come out of order while those stand still.
    pub(super) fn in_order(&self) -> usize {
        self.sieved.filter(|&k| k + 1 < self.loops.len()).unwrap_or(self.loops.len())
    }

    pub(super) fn reorders(&self) -> bool {
        self.in_order() < self.loops.len()
    }

    /// The start of the stretch of candidates, around a position, that both orders pass together.
    /// It reads the same by loops as by levels.
    pub(super) fn stretch_start(&self, position: &[u128]) -> Vec<u128> {
        let mut start = position[..self.in_order()].to_vec();
        start.resize(position.len(), 0);
        start
    }
}

/// The innermost loop that is worth sieving, if any.
///
/// Moving a loop inwards holds back findings until the loops that it passes are done, so that is
/// allowed only where they take at most `patience` strikes.
pub(super) fn loop_to_sieve(
    space: &Space,
    dealer: Option<&Dealer>,
    patience: f64,
) -> Option<usize> {
    let (n, count) = (space.field.degree(), space.loops.len());
    if n > LARGEST_TABLED {
        return None;
    }
    let tape = super::tester::typical_tape(space)?;
    let all: Vec<usize> = (0..count).collect();
    // Leaves the outer loops at typical values, for the sets that use them.
    let mut cursor = Cursor::new(space);
    cursor.estimate(&all);
    (0..count).rev().find(|&k| {
        let this = &space.loops[k];
        if this.parameter().is_none_or(|parameter| !tape.is_affine_in(parameter))
            || matches!(this.set, Set::List(_))
            || space.loops.iter().any(|other| other.uses & this.bit() != 0)
        {
            return false;
        }
        let length = cursor.estimate(&[k]);
        let shards = dealer.filter(|dealer| dealer.key().contains(&k)).map_or(1, Dealer::shards);
        let rows = cursor.estimate(&all[k + 1..]);
        let symmetric = tape.constant_degree() == 1 && space.parameters.len() == 1;
        let classes = f64::from(n).exp2() / if symmetric { f64::from(n) } else { 1.0 };
        // A test visits about 2^(n/2) points, and a class takes a few strikes.
        let pays = length / f64::from(shards) * (f64::from(n) / 2.0).exp2() >= 4.0 * classes;
        pays && (k + 1 == count || rows * classes <= patience)
    })
}
