//! Keeps the hits of loops that have been settled by their classes, while they are being listed.
//!
//! A long list outlasts a task, and another thread may take up the rest. It then finds the hits here,
//! and need not settle the loops again.

use std::sync::Arc;

use super::Run;
use super::route::Route;
use super::window::Window;
use crate::parallel::{self, lock};
use crate::search::cursor::Cursor;
use crate::search::tester::HitClasses;
use crate::structure::MOST_SCALED;

/// What was made of the loops from some level on, under one set of values of the outer loops.
pub(super) struct Settled {
    outer_indices: Vec<u128>,
    /// The hits, with the first of them in order; `None` if the loops must be walked after all.
    hits: Option<(HitClasses, Window)>,
}

impl Settled {
    pub(super) fn new(
        route: &Route,
        cursor: &Cursor,
        level: usize,
        hits: Option<HitClasses>,
    ) -> Self {
        let first_window =
            hits.as_ref().map(|hits| Window::new(hits, cursor, &route.loops[level..], 0));
        Self {
            outer_indices: route.outer_indices(cursor, level).collect(),
            hits: hits.zip(first_window),
        }
    }

    /// That of the first of the loops.
    pub(super) fn level(&self) -> usize {
        self.outer_indices.len()
    }

    pub(super) fn has_hit_list(&self) -> bool {
        self.hits.is_some()
    }
}

/// One worker's share.
pub(super) struct SettledCache {
    /// The last that it has used at each level.
    by_level: Vec<Option<Arc<Settled>>>,
    /// A window past the first, with the hits that it is of.
    later_window: Option<(Arc<Settled>, Window)>,
}

impl SettledCache {
    pub(super) fn new(route: &Route) -> Self {
        Self { by_level: vec![None; route.loops.len()], later_window: None }
    }

    pub(super) fn remember(&mut self, settled: Arc<Settled>) {
        let level = settled.level();
        self.by_level[level] = Some(settled);
    }

    /// What this or another worker has made of the loops from a level on, where the cursor stands.
    pub(super) fn recall(
        &self,
        run: &Run,
        route: &Route,
        cursor: &Cursor,
        level: usize,
    ) -> Option<Arc<Settled>> {
        let is_here = |settled: &&Arc<Settled>| {
            settled.outer_indices.iter().copied().eq(route.outer_indices(cursor, level))
        };
        let own = self.by_level[level].as_ref().filter(is_here).cloned();
        own.or_else(|| lock(&run.handed_over).iter().find(is_here).cloned())
    }

    /// Leaves them where other workers find them, in place of the oldest there.
    pub(super) fn hand_over(&self, run: &Run) {
        let mut shared = lock(&run.handed_over);
        for settled in self.by_level.iter().flatten() {
            shared.retain(|known| !Arc::ptr_eq(known, settled));
            shared.push(settled.clone());
        }
        let surplus = shared.len().saturating_sub(MOST_SCALED * parallel::threads());
        shared.drain(..surplus);
    }

    /// The first hit of the settled `loops` from a [packed](super::window::Packing) position on.
    pub(super) fn next_hit(
        &mut self,
        settled: &Arc<Settled>,
        cursor: &Cursor,
        loops: &[usize],
        from: u128,
    ) -> Option<u128> {
        let (hits, first_window) = settled.hits.as_ref()?;
        loop {
            let later = self.later_window.as_ref().filter(|(owner, _)| Arc::ptr_eq(owner, settled));
            if let Some(rest) = first_window.hits_from(from).or_else(|| later?.1.hits_from(from)) {
                return rest.first().copied();
            }
            self.later_window = Some((settled.clone(), Window::new(hits, cursor, loops, from)));
        }
    }
}
