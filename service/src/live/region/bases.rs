//! `VIRTUAL`: a base for each client, which stays put while the client is near.

use std::sync::atomic::{AtomicU16, Ordering};
use std::sync::{LazyLock, Mutex};
use std::thread;
use std::time::Instant;

use gratdiff_broadcaster::region::{Field, VirtualBase};
use gratdiff_gnss::Vec3;
use gratdiff_gnss::geodesy::Geodetic;
use gratdiff_gnss::products::Products;
use gratdiff_gnss::sky::Sky;
use metrics::counter;

use super::client::{self, Client};
use crate::config::VirtualBaseSection;
use crate::live::{Context, lock};

/// A rover's model of the troposphere is off by about a centimetre over this height.
const MOVE_HEIGHT_M: f64 = 300.0;
/// The clients that a thread takes at a time. Fewer are not worth a thread.
const BATCH: usize = 16;
const WAITING: &str =
    "The network has no working station just now. The stream goes on by itself when it has one.";
static CORES: LazyLock<usize> =
    LazyLock::new(|| thread::available_parallelism().map_or(1, usize::from));

/// The clients of `VIRTUAL`.
#[derive(Default)]
pub struct Bases {
    users: Vec<User>,
    /// Counts all bases, so that a client that connects again also sees a new ID.
    made: AtomicU16,
}

struct User {
    client: Client,
    base: Option<VirtualBase>,
}

/// What all bases of one epoch are made from.
struct Epoch<'a> {
    settings: &'a VirtualBaseSection,
    field: &'a Field,
    sky: &'a Sky,
    products: &'a Products,
    made: &'a AtomicU16,
    now: Instant,
}

impl Bases {
    /// Takes in the new clients, lets go of those that have left, and explains a silence.
    pub fn tend(&mut self, context: &Context) {
        let arrivals = std::mem::take(&mut *lock(&context.region.arrivals));
        self.users.extend(arrivals.into_iter().map(|client| User { client, base: None }));
        self.users.retain(|user| !user.client.stream.is_gone());
        if context.field().is_none_or(|field| field.nearest(&Vec3::zeros()).is_none()) {
            let time = context.clock.now();
            self.users.iter_mut().for_each(|user| user.client.tell(time, WAITING));
        }
    }

    /// Sends every client its epoch. It blocks, and uses all cores.
    pub fn serve(&mut self, context: &Context, field: &Field) {
        self.tend(context);
        let (sky, products) = (context.shelf.sky(field.time), context.shelf.products());
        let (settings, made) = (&context.plan.config.virtual_base, &self.made);
        let epoch =
            Epoch { settings, field, sky: &sky, products: &products, made, now: Instant::now() };
        let threads = self.users.len().div_ceil(BATCH).min(*CORES);
        let batches = Mutex::new(self.users.chunks_mut(BATCH));
        let work = || {
            let taken = std::iter::from_fn(|| lock(&batches).next());
            taken.flatten().for_each(|user| epoch.serve(user));
        };
        thread::scope(|scope| {
            // Where the system refuses a thread, the others do its share.
            (1..threads).for_each(|_| drop(thread::Builder::new().spawn_scoped(scope, work)));
            work();
        });
    }
}

impl Epoch<'_> {
    fn serve(&self, User { client, base }: &mut User) {
        let said = client.stream.position();
        let at_m = client::position_m(&said, 0.0);
        let Some((nearest, distance_m)) = self.field.nearest(&at_m) else { return };
        if client.is_within(distance_m, self.settings.max_distance_km, self.now) {
            let height_m =
                base.as_ref().map_or(0.0, |base| Geodetic::of(&base.position_m()).height_m);
            let at_m = client::position_m(&said, height_m);
            if base.as_ref().is_none_or(|base| is_far(&base.position_m(), &at_m, self.settings)) {
                let station = || self.field.stations().into_iter().find(|one| one.name == *nearest);
                let ground = said.height_m.is_none().then(station).flatten();
                let ground_m = ground.map_or(0.0, |one| Geodetic::of(&one.position_m).height_m);
                *base = Some(self.new_base(client, client::position_m(&said, ground_m)));
            }
        }
        if let Some(base) = base {
            client.stream.send(base.rtcm(self.field, self.sky, self.products));
        }
    }

    fn new_base(&self, client: &mut Client, position_m: Vec3) -> VirtualBase {
        let mut ids =
            std::iter::repeat_with(|| self.made.fetch_add(1, Ordering::Relaxed) % 4095 + 1);
        let id = ids.find(|&id| Some(id) != client.station_id).unwrap_or_default();
        let reason = if client.station_id.replace(id).is_some() { "moved" } else { "connected" };
        counter!("gratdiff_virtual_bases_total", "reason" => reason).increment(1);
        let datum = self.settings.datum().ok().flatten();
        let stated_m = datum.map(|datum| datum.to_own_frame_m(position_m, self.field.time));
        VirtualBase::new(id, position_m).stated_at(stated_m.unwrap_or(position_m))
    }
}

fn is_far(base_m: &Vec3, client_m: &Vec3, settings: &VirtualBaseSection) -> bool {
    let climb_m = Geodetic::of(client_m).height_m - Geodetic::of(base_m).height_m;
    (client_m - base_m).norm() > 1e3 * settings.move_km || climb_m.abs() > MOVE_HEIGHT_M
}
