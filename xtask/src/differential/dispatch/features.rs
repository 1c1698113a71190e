//! Noting which hard cases a `dyn` type has in it.

use std::collections::BTreeSet;

use super::{
    Feature,
    contracts::{Applied, Argument, Contracts, Surface},
};

impl Contracts {
    /// What a `dyn` type of these components has in it, once the `arguments` are substituted.
    pub(super) fn features(
        &self,
        written: &[Applied],
        arguments: &[Argument],
    ) -> impl Iterator<Item = Feature> {
        let components: Vec<Applied> = written.iter().map(|it| it.substitute(arguments)).collect();
        let closure = self.closure(&components);
        let mut normalized = self.normalize(&components);
        normalized.sort_by_key(|applied| self.spell(applied));
        let is_marker = |applied: &Applied| !self.is_dyn_safe(std::slice::from_ref(applied));
        let bases = |applied: &Applied| self.closure(&self.direct_bases(applied));

        let has_diamond = |applied: &Applied| {
            let sides = self.normalize(&self.direct_bases(applied));
            let tops: Vec<Applied> = sides.iter().flat_map(bases).collect();
            tops.iter().collect::<BTreeSet<_>>().len() < tops.len()
        };
        let repeats_a_base = |applied: &Applied| {
            bases(applied).iter().map(|base| base.contract).collect::<BTreeSet<_>>().len()
                < bases(applied).len()
        };
        let merges_bases =
            |applied: &Applied| bases(applied).len() < bases(&self.generic(applied.contract)).len();
        let has_a_gap = |applied: &Applied| {
            let calls = self.calls(std::slice::from_ref(applied));
            let activity: Vec<bool> =
                calls.iter().map(|call| self.is_active(call, Surface::Dynamic)).collect();
            activity.windows(2).any(|pair| pair == [false, true])
        };
        let found = [
            (Feature::Diamond, closure.iter().any(has_diamond)),
            (Feature::MarkerFirst, normalized.first().is_some_and(is_marker)),
            (Feature::MarkerBetween, normalized.windows(3).any(|three| is_marker(&three[1]))),
            (Feature::MarkerLast, normalized.last().is_some_and(is_marker)),
            (Feature::OneBaseWithTwoArguments, closure.iter().any(repeats_a_base)),
            (Feature::BasesThatMerge, closure.iter().any(merges_bases)),
            (Feature::ComponentsThatMerge, normalized.len() < self.normalize(written).len()),
            (Feature::GuardedOutBeforeALiveSlot, normalized.iter().any(has_a_gap)),
        ];
        found.into_iter().filter_map(|(feature, is_there)| is_there.then_some(feature))
    }
}
