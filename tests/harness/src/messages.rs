//! Bus messages: models, rounds, solutions, ephemerides, reports and cards.

use std::sync::Arc;
use std::time::Duration;

use gratdiff_broadcaster::{Broadcaster, BroadcasterSettings, SsrGenerator, SsrSettings};
use gratdiff_gnss::ephemeris::Ephemeris;
use gratdiff_gnss::sky::Sky;
use gratdiff_node_agent::{Action, Agent, Rule};
use gratdiff_rtcm::{ephemeris, frame};
use gratdiff_wire::card::{Card, Listing, Service};
use gratdiff_wire::news::EphemerisRecord;
use gratdiff_wire::round::Body;
use gratdiff_wire::{EphemerisNews, Message, Round, Solution, StationModel, report};

use crate::network::{NETWORK, agent};
use crate::rtcm::use_ephemeris;
use crate::scene::{INTERVAL_S, SCENE};

/// Hands a message that validates to its receiver, ahead of the honest ones of the coming epochs.
pub fn run(data: &[u8]) -> bool {
    if let Ok(model) = StationModel::from_bytes(data) {
        tell_agent(Rule::Curvature, |agent| agent.on_model(model, Duration::ZERO));
    } else if let Ok(round) = Round::from_bytes(data) {
        let rule = if let Body::Scalar(_) = round.body { Rule::Scalar } else { Rule::Curvature };
        tell_agent(rule, |agent| {
            agent.set_lean(round.lean().is_some());
            agent.on_round(Arc::new(round), Duration::ZERO)
        });
    } else if let Ok(solution) = Solution::from_bytes(data) {
        let (solution, traffic) = (Arc::new(solution), NETWORK.traffic(Rule::Curvature));
        let honest = traffic.iter().flat_map(|epoch| epoch.solutions.iter().cloned());
        broadcast(SCENE.names.len(), [solution.clone()].into_iter().chain(honest));
        broadcast(1, [solution]);
    } else if let Ok(news) = EphemerisNews::from_bytes(data) {
        for EphemerisRecord { reference_time, transmitted, frame } in news.records {
            let found = frame::frames(&frame).next();
            if let Some(decoded) = found.and_then(|one| ephemeris::decode(&one, reference_time)) {
                use_ephemeris(Ephemeris { transmitted, ..decoded });
            }
        }
    } else if let Ok(solution) = report::from_bytes(data) {
        assert!(report::to_bytes(&solution).is_ok());
    } else if let Ok(card) = Card::from_bytes(data) {
        assert_eq!(Card::from_bytes(&card.to_bytes().unwrap()), Ok(card));
    } else {
        return false;
    }
    true
}

/// Whatever it was told, the agent publishes nothing that a broadcaster would have to refuse.
fn tell_agent(rule: Rule, tell: impl FnOnce(&mut Agent) -> Vec<Action>) {
    let mut agent = agent(0, rule);
    agent.restore(&NETWORK.checkpoint).unwrap();
    tell(&mut agent);
    for solution in NETWORK.carry_on(&mut agent, rule) {
        assert_eq!(solution.validate(), Ok(()));
    }
}

fn broadcast(sources: usize, solutions: impl IntoIterator<Item = Arc<Solution>>) {
    let wait = Duration::from_secs(1);
    let mut broadcaster = Broadcaster::new(BroadcasterSettings::listening_to(sources, wait));
    let mut epochs: Vec<_> = (solutions.into_iter())
        .flat_map(|solution| broadcaster.on_solution(solution, Duration::ZERO))
        .collect();
    epochs.extend(broadcaster.on_timer(100 * wait));
    let mut generator = SsrGenerator::new(SsrSettings::new(INTERVAL_S));
    for agreed in epochs {
        let known = SCENE.coming.iter().find(|moment| moment.sky.time == agreed.time);
        let computed = || Sky::at(agreed.time, &SCENE.products, Default::default());
        let sky = known.map_or_else(computed, |moment| moment.sky.clone());
        generator.batch(&agreed, &sky, &SCENE.products);
    }
}

/// The scene's messages of every kind.
pub fn seeds() -> Vec<Vec<u8>> {
    let (moment, peer) = (&SCENE.coming[0], &SCENE.names[1]);
    let mut seeds = vec![moment.models[0].to_bytes()];
    for traffic in [Rule::Curvature, Rule::Scalar].map(|rule| NETWORK.traffic(rule)) {
        let rounds = traffic.iter().flat_map(|epoch| &epoch.rounds);
        seeds.extend(rounds.filter(|one| one.sender == *peer).map(|one| one.to_bytes()));
        seeds.extend(traffic.iter().map(|epoch| epoch.solutions[0].to_bytes()));
    }
    seeds.push(Round::new(peer.clone(), moment.sky.time, 0, Body::Request).to_bytes());
    seeds.push(report::to_bytes(&NETWORK.traffic(Rule::Curvature)[0].solutions[0]));
    let card = Card {
        sender: peer.clone(),
        service: Service::Agent,
        started_us: 1 << 50,
        host: "host[1]".into(),
        asking: true,
        settings: vec!["30".into(), String::new()],
        orbits: Some((1, "orbits.sp3".into())),
        listed: [1; 8],
        listed_since: moment.sky.time,
        in_force: [2; 8],
        dead: Some((moment.sky.time, vec![4])),
        listings: vec![Listing { stations: SCENE.names.to_vec(), schedule: None }],
    };
    seeds.push(card.to_bytes());
    let mut lean = agent(1, Rule::Curvature);
    lean.set_lean(true);
    for action in lean.on_model(moment.models[1].clone(), Duration::ZERO) {
        let Action::Send { round, .. } = action else { continue };
        seeds.push(round.to_bytes());
    }
    let record = |one: &Ephemeris| EphemerisRecord {
        reference_time: one.reference_time,
        transmitted: one.transmitted,
        frame: ephemeris::encode(one).unwrap(),
    };
    let all = || SCENE.products.ephemerides.iter();
    let records = all().next().into_iter().chain(all().last()).map(record).collect();
    seeds.push(EphemerisNews { sender: peer.clone(), asking: false, records }.to_bytes());
    seeds.into_iter().map(|bytes| bytes.unwrap().to_vec()).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    /// What the first agent publishes if one neighbour's round is spoiled but valid.
    fn published_after(rule: Rule, index: u32, spoil: fn(&mut Body)) -> Vec<Arc<Solution>> {
        let rounds = &NETWORK.traffic(rule)[0].rounds;
        let honest = rounds.iter().find(|round| round.index == index).unwrap();
        let mut body = honest.body.clone();
        spoil(&mut body);
        let round = Round::new(honest.sender.clone(), honest.time, index, body);
        assert_eq!(round.validate(), Ok(()));
        let mut agent = agent(0, rule);
        agent.restore(&NETWORK.checkpoint).unwrap();
        assert!(agent.on_round(Arc::new(round), Duration::ZERO).is_empty());
        NETWORK.carry_on(&mut agent, rule)
    }

    fn assert_recovered(solutions: &[Arc<Solution>]) {
        assert!(solutions.iter().all(|solution| solution.validate().is_ok()));
        assert!(solutions[1].clocks.iter().any(|clock| clock.withheld.is_none()));
    }

    #[test]
    fn a_report_keeps_what_only_its_agent_knows() {
        let whole = &NETWORK.traffic(Rule::Curvature)[0].solutions[0];
        let brief = report::from_bytes(&report::to_bytes(whole).unwrap()).unwrap();
        let head = |of: &Solution| (of.station.clone(), of.time, of.agents_heard, of.faults.len());
        assert!(head(&brief) == head(whole) && brief.clocks.is_empty());
        let [brief, whole] = [&brief, whole].map(|of| of.local.clone().unwrap());
        assert_eq!(
            (brief.position_m, brief.residuals.len()),
            (whole.position_m, whole.residuals.len())
        );
        assert!(
            (brief.zenith_delay_m - whole.zenith_delay_m).abs() < 1e-6
                && !whole.residuals.is_empty()
        );
        for (brief, whole) in brief.residuals.iter().zip(&whole.residuals) {
            assert!(
                (brief.code_m - whole.code_m).abs() < 0.011
                    && (brief.phase_m - whole.phase_m).abs() < 3e-4
            );
        }
    }

    #[test]
    fn an_absurd_scalar_step_is_neither_published_nor_remembered() {
        assert_recovered(&published_after(Rule::Scalar, 1, |body| {
            let Body::Scalar(step) = body else { panic!("{body:?}") };
            step.adapted.iter_mut().step_by(2).for_each(|value_m| *value_m = 3e14);
        }));
    }

    #[test]
    fn an_absurd_minimum_is_neither_published_nor_remembered() {
        assert_recovered(&published_after(Rule::Curvature, 0, |body| {
            let Body::Summary(summary) = body else { panic!("{body:?}") };
            summary.clocks.gradient.fill(1e17);
        }));
    }
}
