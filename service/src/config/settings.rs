//! Turns the configuration into the settings of the cores and the links. Secrets are read here.

use std::sync::Arc;
use std::time::Duration;

use anyhow::Context;
use gratdiff_broadcaster::{BroadcasterSettings, SsrSettings};
use gratdiff_gnss::frame::Datum;
use gratdiff_gnss::{StationName, Vec3};
use gratdiff_ingest::model::ModelSettings;
use gratdiff_node_agent::{AgentSettings, Roster};
use gratdiff_ntrip::{Account, CasterSettings, Limits, TlsIdentity};
use gratdiff_schedules::Schedule;
use gratdiff_wire::bus::{self, NatsSettings};
use gratdiff_wire::subject::escape;

use super::secret::{NAME_PLACEHOLDER, path_of};
use super::{Config, Secret, Station};

impl Station {
    /// What its coordinates mean, if it names their frame.
    pub fn datum(&self) -> Result<Option<Datum>, &'static str> {
        let (epoch, velocity) = (self.epoch.map(|year| year.0), self.velocity_m_yr.map(Vec3::from));
        match self.frame {
            Some(frame) => Datum::new(frame, epoch, velocity, self.plate).map(Some),
            None if (epoch, velocity, self.plate) == (None, None, None) => Ok(None),
            None => Err("epoch, velocity-m-yr and plate need a frame, such as \"ITRF2020\""),
        }
    }
}

impl Config {
    /// Who is in the network, and who talks to whom.
    pub fn roster(&self) -> anyhow::Result<Arc<Roster>> {
        let names: Vec<_> = self.stations.iter().map(|station| station.name.clone()).collect();
        Ok(Arc::new(match &self.network.schedule {
            Some(path) => Roster::with_schedule(&names, Schedule::load(path)?)?,
            None => Roster::by_region(
                names
                    .into_iter()
                    .zip(self.stations.iter().map(Station::rough_position_m))
                    .collect(),
            )?,
        }))
    }

    /// The settings of a station's modeller.
    pub fn model_settings(&self, station: &Station) -> ModelSettings {
        ModelSettings {
            systems: self.network.systems,
            elevation_mask_rad: self.network.elevation_mask_deg.to_radians(),
            position_m: station.position_m.map(|position| position.0),
            datum: station.datum().ok().flatten(),
            antenna: station.antenna.as_deref().map(antenna_and_radome),
            eccentricity_m: station.eccentricity_m.map(Vec3::from),
            ..ModelSettings::default()
        }
    }

    /// The settings of a station's agent.
    pub fn agent_settings(&self, station: StationName, roster: Arc<Roster>) -> AgentSettings {
        let network = &self.network;
        let mut settings = AgentSettings::new(station, roster, network.interval_s);
        settings.rule = network.rule;
        settings.scalar_rounds = network.scalar_rounds.unwrap_or(settings.scalar_rounds);
        settings.model_wait = seconds_or(network.model_wait_s, settings.model_wait);
        let max_latency = seconds_or(network.max_latency_s, AgentSettings::USUAL_MAX_LATENCY);
        settings.max_latency = network.model_wait_s.is_none().then_some(max_latency);
        settings.round_wait = seconds_or(network.round_wait_s, settings.round_wait);
        settings
    }

    /// The settings of a broadcaster that listens to every agent of `roster`.
    pub fn broadcaster_settings(&self, roster: &Arc<Roster>) -> BroadcasterSettings {
        let agents = roster.stations();
        let round_wait = self.agent_settings(agents[0].clone(), roster.clone()).round_wait;
        let wait = seconds_or(self.broadcast.wait_s, round_wait);
        let mut settings = BroadcasterSettings::listening_to(agents.len(), wait);
        settings.enough = settings.enough.max(self.broadcast.min_agents);
        settings.agreement.min_agents = self.broadcast.min_agents;
        settings.agreement.quorum = self.broadcast.quorum;
        settings.agreement.agents_configured = Some(agents.len() as u32);
        settings
    }

    /// The settings of the SSR streams.
    pub fn ssr_settings(&self) -> SsrSettings {
        SsrSettings {
            provider: self.broadcast.provider_id,
            solution: self.broadcast.solution_id,
            igs_phase_biases: self.broadcast.igs_phase_biases,
            ..SsrSettings::new(self.network.interval_s)
        }
    }

    /// The settings of our own caster.
    pub fn caster_settings(&self) -> anyhow::Result<CasterSettings> {
        let caster = &self.caster;
        let accounts = caster.users.iter().map(|user| {
            let rights = caster.rights.get(&user.name).cloned().unwrap_or_default();
            let account = Account::new(&user.name, &user.password_hash)?
                .with_max_connections(rights.max_connections.unwrap_or(usize::MAX));
            anyhow::Ok(rights.mountpoints.into_iter().fold(account, Account::with_mountpoints))
        });
        let files = caster.certificate_file.as_ref().zip(caster.key_file.as_ref());
        Ok(CasterSettings {
            accounts: accounts.collect::<Result<_, _>>()?,
            tls: files.map(|(chain, key)| TlsIdentity::from_files(chain, key)).transpose()?,
            limits: Limits {
                max_connections: caster.max_connections,
                max_connections_per_address: caster.max_connections_per_address,
                max_request_bytes: caster.max_request_bytes,
                ..Limits::default()
            },
        })
    }

    /// How the station or broadcaster of this name reaches NATS.
    pub fn nats_settings(&self, name: &StationName) -> anyhow::Result<NatsSettings> {
        let (nats, token) = (&self.nats, escape(name.as_str()));
        let reveal =
            |secret: &Option<Secret>| secret.as_ref().map(|s| s.of(&token).reveal()).transpose();
        let user = nats.user.as_deref().unwrap_or_default().replace(NAME_PLACEHOLDER, &token);
        let login = (reveal(&nats.password)?.map(|password| bus::Login::Password(user, password)))
            .or(reveal(&nats.token)?.map(bus::Login::Token))
            .or(reveal(&nats.nkey)?.map(bus::Login::Nkey))
            .or(reveal(&nats.credentials)?.map(bus::Login::Credentials));
        let [certificate, key] = [&nats.certificate_file, &nats.key_file]
            .map(|file| file.as_ref().map(|path| path_of(path, &token)));
        for file in [&nats.ca_file, &certificate, &key].into_iter().flatten() {
            std::fs::File::open(file).with_context(|| format!("cannot read {}", file.display()))?;
        }
        Ok(NatsSettings {
            servers: nats.servers.clone(),
            name: name.to_string(),
            login,
            ca_file: nats.ca_file.clone(),
            certificate_files: certificate.zip(key),
            patient: true,
        })
    }
}

fn seconds_or(seconds: Option<f64>, default: Duration) -> Duration {
    seconds.map_or(default, Duration::from_secs_f64)
}

/// Splits an IGS antenna name, whose radome is its last word if that has four letters.
fn antenna_and_radome(name: &str) -> (String, String) {
    let name = name.trim().to_ascii_uppercase();
    match name.rsplit_once(' ') {
        Some((antenna, radome)) if radome.len() == 4 => (antenna.trim().into(), radome.into()),
        _ => (name, "NONE".into()),
    }
}
