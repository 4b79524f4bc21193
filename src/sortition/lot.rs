//! `lot`: a plain lottery among everybody, the baseline for the other methods.

use super::frame::{DrawnSeat, SamplingFrame};
use super::sampler::{Prepared, Sampler};
use super::shape::CycleShape;
use super::urn::{Urn, holder, running_totals};
use super::{Pool, Progress, Stream};
use crate::convert::Convert;
use crate::error::Result;
use crate::population::Population;

pub struct Lot {
    /// With everybody in one line, where each site ends.
    site_ends: Vec<u64>,
}

impl Lot {
    pub fn prepare(population: &Population, shape: &CycleShape) -> Prepared {
        let seats = shape.seats();
        let masses = population.people().iter().map(|people| people * seats);
        let everybody = Pool::by_site(masses, seats.to_u32());

        let site_ends = running_totals(population.people().iter().copied());
        Prepared {
            sampler: Box::new(Self { site_ends }),
            pools: vec![everybody],
            levels: Vec::new(),
            chains: Vec::new(),
        }
    }
}

impl Sampler for Lot {
    fn draw(
        &self,
        frame: &SamplingFrame,
        shape: &CycleShape,
        stream: &mut Stream,
        _progress: &dyn Progress,
    ) -> Result<Vec<Vec<DrawnSeat>>> {
        let mut urn = Urn::new(frame.planned().total());
        let mut cells = Vec::new();
        for _ in 0..shape.seats() {
            let person = urn.take(stream);
            cells.push(holder(&self.site_ends, person).to_u32());
        }

        let sample = frame.refine(vec![cells], stream).concat();
        Ok(shape.fill_in_order(sample))
    }
}
