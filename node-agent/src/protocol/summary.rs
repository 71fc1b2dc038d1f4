//! Mixing of all that agents send: terms, tallies and the set of agents heard.

use gratdiff_wire::round::{Summary, Tally};
use gratdiff_wire::term::Entry;

use crate::blocks::biases::mix_slow;
use crate::diffusion::{Layout, mix_laid_out};

/// The weighted sum of summaries, and where their clocks stand in it.
pub(crate) fn mix_summaries<E: Entry>(parts: &[(f64, &Summary<E>)]) -> (Summary<E>, Layout) {
    let terms: Vec<_> = parts.iter().map(|&(weight, part)| (weight, &part.clocks)).collect();
    let layout = Layout::of(terms.iter().map(|part| part.1));
    let clocks = mix_laid_out(&terms, &layout);
    let mut mixed = Summary {
        tallies: vec![Tally::default(); clocks.unknowns.len()],
        clocks,
        slow: mix_slow(parts.iter().map(|&(weight, part)| (weight, part.slow.as_deref()))),
        ..Summary::default()
    };
    for (&(weight, part), places) in parts.iter().zip(layout.parts()) {
        mixed.weight += weight * part.weight;
        mixed.agents.resize(mixed.agents.len().max(part.agents.len()), 0);
        mixed.agents.iter_mut().zip(&part.agents).for_each(|(heard, more)| *heard |= more);
        mixed.suspicion = mixed.suspicion.max(part.suspicion);
        mixed.orbit_id = mixed.orbit_id.or(part.orbit_id);
        mixed.founded = mixed.founded.into_iter().chain(part.founded).min();
        for (&place, tally) in places.iter().zip(&part.tallies) {
            mixed.tallies[place].add(weight as f32, tally);
        }
    }
    (mixed, layout)
}
