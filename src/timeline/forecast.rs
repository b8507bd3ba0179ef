//! The frames of assets that are shown at a time, found without the whole scene. A renderer loads them ahead.

use anyhow::Result;

use super::{Timeline, actor::Actor, moment::Moment};
use crate::scene::AssetFrame;

/// Of a crowd of one asset, only about this many actors are asked. So many show most of the frames that all do.
const MAX_ACTORS_PER_ASSET: usize = 2048;

impl Timeline {
    /// Returns the frames at `time` of the actors that `is_wanted` accepts, given their asset and whether they glow.
    /// In a transition, those of the outgoing shot are among them.
    /// An actor whose tracks fail is left out, since that is only an error once the time comes.
    pub fn frames_at(&self, time: f64, is_wanted: &dyn Fn(usize, bool) -> bool) -> Vec<AssetFrame> {
        let by_asset = self.forecast_actors.get_or_init(|| self.choose_forecast_actors());
        let of_interest = by_asset.iter().enumerate().filter(|&(asset, _)| is_wanted(asset, true));
        let actors = of_interest.flat_map(|(_, actors)| actors).map(|&index| &self.actors[index]);
        let outgoing = self.running_transition(time).and_then(|transition| transition.outgoing_moment(time));
        let moments = [time.into()].into_iter().chain(outgoing);
        let shown = moments.flat_map(|moment| actors.clone().map(move |actor| (actor, moment)));
        shown.filter_map(|(actor, moment)| self.frame_of(actor, moment, is_wanted).ok().flatten()).collect()
    }

    fn choose_forecast_actors(&self) -> Vec<Vec<usize>> {
        let mut by_asset =
            vec![Vec::new(); self.actors.iter().map(|actor| actor.asset + 1).max().unwrap_or(0)];
        self.actors.iter().enumerate().for_each(|(index, actor)| by_asset[actor.asset].push(index));
        let thin = |all: Vec<usize>| {
            // An even stride would keep to one kind of actor in a crowd that alternates.
            let stride = all.len().div_ceil(MAX_ACTORS_PER_ASSET) | 1;
            all.into_iter().step_by(stride).collect()
        };
        by_asset.into_iter().map(thin).collect()
    }

    fn frame_of(
        &self,
        actor: &Actor,
        moment: Moment,
        is_wanted: &dyn Fn(usize, bool) -> bool,
    ) -> Result<Option<AssetFrame>> {
        let own = &actor.pose.visibility;
        let inherited = self.ancestors(own).map(|group| &self.groups[group].visibility);
        for visibility in inherited.chain([own]) {
            if !visibility.is_visible(moment)? {
                return Ok(None);
            }
        }
        let emission = actor.material.as_ref().map_or(Ok(None), |material| material.emission.at(moment))?;
        let glows = emission.map_or(actor.features.emissive, |emission| emission > 0.0);
        if !is_wanted(actor.asset, glows) {
            return Ok(None);
        }
        Ok(Some(AssetFrame {
            asset: actor.asset,
            frame: actor.playhead.frame_at(own.start(), moment)?,
            glows,
        }))
    }
}
