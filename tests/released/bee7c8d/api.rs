// Written by record_api.py. It is compiled, never run, and never renewed.

use gratdiff::{bench as _, cli as _, compare as _, config as _, demo as _, fetch as _, inspect as _, live as _, logging as _, output as _, replay as _, reproduce as _, rover as _, schedule as _, serve as _, simulate as _, status as _};
use gratdiff::bench::{Args as _, run as _};
use gratdiff::cli::{Cli, main as _};
use gratdiff::compare::{Args as _, run as _};
use gratdiff::config::{Broadcast, CasterSection, CasterUser, Config, ConfigError, ConfigPath, EphemerisStream, Http, LoginSection, Nats, Near, Network, Playback, Position as _, Product, ProductSources, Secret, Source as _, State, Station as _, Upload, UrlPattern, VERSION as _, init as _, listen_address as _, nats_users as _, passwd as _, station_list as _, validate as _};
use gratdiff::config::init::{Args as _, run as _};
use gratdiff::config::nats_users::{Args as _, run as _};
use gratdiff::config::passwd::{Args as _, run as _};
use gratdiff::config::station_list::{Listed, StationList, parse as _};
use gratdiff::config::validate::{Args as _, run as _};
use gratdiff::demo::{Args as _, run as _};
use gratdiff::fetch::{Args as _, run as _};
use gratdiff::inspect::{Args as _, run as _};
use gratdiff::live::{Context, Plan as _, Role, Service as _, block_on as _, command as _, demo as _, host_time as _, is_fresh as _, not_ready as _, status as _};
use gratdiff::live::command::{BroadcastArgs, Command, RunArgs, StationArgs, nats_servers as _, run as _};
use gratdiff::live::demo::{Options, run as _};
use gratdiff::live::status::{Link as _, MonitorStatus, Published, Snapshot, StationStatus, Status, StreamStatus};
use gratdiff::logging::{LogOptions};
use gratdiff::output::{replace as _};
use gratdiff::replay::{Args as _, Solver, exchange as _, outputs as _, pipeline as _, plan as _, run as _, simulated as _, timeline as _};
use gratdiff::replay::exchange::{Exchange};
use gratdiff::replay::outputs::{Outputs, REPORT as _, SUMMARY as _};
use gratdiff::replay::pipeline::{Ingest, Modelled, Observed, Service as _, StationEpoch, Step as _, stream as _};
use gratdiff::replay::plan::{Plan as _};
use gratdiff::replay::simulated::{SimulatedNetwork};
use gratdiff::replay::timeline::{Grid as _, Timeline};
use gratdiff::reproduce::{Args as _, run as _};
use gratdiff::rover::{Args as _, run as _};
use gratdiff::schedule::{Args as _, read_graph as _, run as _, sites as _};
use gratdiff::schedule::sites::{Site, locate as _, read as _};
use gratdiff::serve::{Archive, Args as _, Pace, Source as _, Streams, Tick, play as _, run as _};
use gratdiff::simulate::{Args as _, run as _};
use gratdiff::status::{Report, command as _, report as _, routes as _};
use gratdiff::status::command::{Args as _, run as _};
use gratdiff::status::report::{Epoch as _, Finding as _, Link as _, Monitor, MonitorSolution, Report as _, Satellite, SatelliteState, Station as _, StationState, VERSION as _};
use gratdiff_broadcaster::{Agreed, AgreementSettings, Batch, Broadcaster, BroadcasterSettings, Counts as _, DailyArchive, FileSettings, ProductFiles, SsrGenerator, SsrSettings, agreement as _, files as _, iod_ssr as _};
use gratdiff_broadcaster::agreement::{Agreed as _, AgreementSettings as _, NoAgreement, agree as _, try_agree as _};
use gratdiff_broadcaster::files::{BIASES as _, CLOCKS as _, DailyArchive as _, FileSettings as _, IGS_STREAM as _, IONOSPHERE as _, ORBITS as _, PRODUCTS as _, ProductFiles as _, RTCM_STREAM as _, TROPOSPHERE as _};
use gratdiff_gnss::{EARTH_GM_M3_S2 as _, EARTH_ROTATION_RAD_S as _, GpsTime, LIGHT_M_S as _, Sat, SatMap, Signal, StationName, System, Systems, Vec3, ephemeris as _, file as _, formats as _, geodesy as _, observation as _, orbit as _, physics as _, products as _, rinex_obs as _, satellite as _, signal as _, sky as _, station as _, time as _, vtec as _};
use gratdiff_gnss::ephemeris::{BroadcastOrbit, Ephemeris, Glonass, Kepler, NavMessage};
use gratdiff_gnss::file::{Bytes, FileError as _, FileKind, MAX_DECOMPRESSED_BYTES as _, MAX_EXPANSION as _, MAX_LINE_BYTES as _, Problems, TextFile, expand_bytes as _, open_bytes as _, recognise as _, recognise_bytes as _, zip_members as _};
use gratdiff_gnss::formats::{BiasWriter, ClockWriter, Description, IonexHeader, IonexWriter, NavWriter, Observable, ObservableBias, Parsed, Sp3Header, Sp3Record, Sp3Writer, TroposphereWriter, antex as _, bias_sinex as _, blq as _, dcb as _, describe as _, erp as _, rinex_clock as _, rinex_nav as _, sinex as _, sp3 as _, write_antex as _, write_sinex as _};
use gratdiff_gnss::formats::antex::{read as _};
use gratdiff_gnss::formats::bias_sinex::{read as _};
use gratdiff_gnss::formats::blq::{read as _};
use gratdiff_gnss::formats::dcb::{read as _};
use gratdiff_gnss::formats::erp::{read as _};
use gratdiff_gnss::formats::rinex_clock::{ClockSeries, ClockWriter as _, from_sp3 as _, read as _};
use gratdiff_gnss::formats::rinex_nav::{Navigation, read as _};
use gratdiff_gnss::formats::sinex::{read as _};
use gratdiff_gnss::formats::sp3::{Sp3, Sp3Record as _, read as _};
use gratdiff_gnss::geodesy::{EARTH_RADIUS_M as _, Geodetic, azimuth_elevation_rad as _, azimuth_rad as _};
use gratdiff_gnss::observation::{Epoch as _, SatObservation, SignalObservation};
use gratdiff_gnss::orbit::{BroadcastState, Ephemerides, Handover, HealthPoll, KeplerConstants, Motion as _, PreciseOrbits, Voter, acceleration_m_s2 as _, propagate as _};
use gratdiff_gnss::physics::{attitude as _, beidou_code_variation as _, earth_orientation as _, ionosphere as _, light_time as _, mapping as _, ocean_loading as _, pole_tide as _, relativity as _, solid_tide as _, sun_moon as _, tidal_arguments as _, wind_up as _, zenith_delay as _};
use gratdiff_gnss::physics::attitude::{Attitude, attitude as _};
use gratdiff_gnss::physics::beidou_code_variation::{variation_m as _};
use gratdiff_gnss::physics::earth_orientation::{EarthOrientation, centuries as _, sidereal_angle_rad as _};
use gratdiff_gnss::physics::ionosphere::{PiercePoint as _, SPHERE_RADIUS_M as _, delay_m_per_tecu as _};
use gratdiff_gnss::physics::light_time::{Motion as _, Path};
use gratdiff_gnss::physics::mapping::{Mapping};
use gratdiff_gnss::physics::ocean_loading::{Coefficients, displacement_m as _};
use gratdiff_gnss::physics::pole_tide::{displacement_m as _};
use gratdiff_gnss::physics::relativity::{path_delay_m as _, periodic_clock_m as _};
use gratdiff_gnss::physics::solid_tide::{displacement_m as _};
use gratdiff_gnss::physics::sun_moon::{moon_m as _, sun_m as _};
use gratdiff_gnss::physics::tidal_arguments::{TidalArguments};
use gratdiff_gnss::physics::wind_up::{wind_up_cycles as _};
use gratdiff_gnss::physics::zenith_delay::{ZenithDelay};
use gratdiff_gnss::products::{Antenna, Antennas, BiasRecord, Calibration, CodeBiases, Coordinates, EarthRotation, Ephemerides as _, Grid as _, LoadingSite, OceanLoading, PreciseOrbits as _, Products, RotationRecord, SiteSolution};
use gratdiff_gnss::rinex_obs::{Header as _, MAX_TYPES as _, ObservationReader, ObservationWriter, TimeSystem, WriterHeader};
use gratdiff_gnss::satellite::{Sat as _, System as _, Systems as _};
use gratdiff_gnss::signal::{Signal as _, clock_signals as _, frequency_hz as _, ionosphere_free_weights as _};
use gratdiff_gnss::sky::{ClockSource, Sky, SkySat, Unusable};
use gratdiff_gnss::station::{MAX_NAME_BYTES as _, StationInfo, StationName as _};
use gratdiff_gnss::time::{BDT_FIRST_WEEK as _, Calendar, GPS_MINUS_BDT_S as _, GpsTime as _, NotATime};
use gratdiff_gnss::vtec::{PiercePoint, basis as _, delay_m_per_tecu as _, evaluate as _, terms as _};
use gratdiff_ingest::{inputs as _, model as _};
use gratdiff_ingest::inputs::{Capture, CaptureBytes, CaptureReader, DateSource, Inputs, MAX_FILES as _, MAX_STATIONS as _, StationFiles, StationSource, UNRELATED as _, discover as _, discover_near as _};
use gratdiff_ingest::model::{CheckpointError as _, ModelSettings, Modeller};
use gratdiff_monitor::{compare as _, plot as _, record as _, rover as _};
use gratdiff_monitor::compare::{ClockArc, ClockSeries as _, CompareError, Comparison, Score as _, Settings as _, VERSION as _, compare as _, read_clocks as _};
use gratdiff_monitor::plot::{Axis, LineChart, Map as _, Page, Series, Strips, Table, Tone, escape as _, seconds as _};
use gratdiff_monitor::record::{ConvergenceSummary, Finding as _, Position as _, Record, Recorder, SatelliteSummary, StationSummary, Summary as _, SystemSummary, VERSION as _, is_notable as _};
use gratdiff_monitor::rover::{Accuracy, Fix, Fractions, Integerness, Log, MessageCounts, Position as _, Rover, RoverSettings, Run as _, Score as _, Unsolved, is_wrong_fix as _};
use gratdiff_node_agent::{Action, Agent, AgentSettings, Central, CheckpointError as _, Lockstep, Models, Roster, RosterError, Rule as _, Tuning, diffusion as _};
use gratdiff_node_agent::diffusion::{CurvatureNode, Entry as _, Minimum, ScalarNode, Term as _, Unknown as _, central as _, mix as _, places as _};
use gratdiff_ntrip::{Account, Backoff, BadHash, BadUrl, Caster, CasterError, CasterSettings, Client, Event, Limits, LinkError, Login as _, Mountpoint, Protocol, Remote, StreamEntry, StreamUrl, TlsError, TlsIdentity, TlsRoots, Version, chunked as _, fetch_sourcetable as _, hash_password as _, reply as _, request as _, sourcetable as _, upload as _};
use gratdiff_ntrip::chunked::{BadChunk, Dechunker};
use gratdiff_ntrip::reply::{BadReply, Body as _, MAX_REPLY_BYTES as _, Reply, parse as _};
use gratdiff_ntrip::request::{BadRequest, Dialect, Request, parse as _};
use gratdiff_ntrip::sourcetable::{StreamEntry as _, parse as _, write as _};
use gratdiff_rtcm::{Counts as _, DatedBy, Decoded, Loss as _, StreamDecoder, StreamEncoder, Survey, ephemeris as _, frame as _, ssr as _, station as _};
use gratdiff_rtcm::ephemeris::{EphemerisError, decode as _, encode as _};
use gratdiff_rtcm::frame::{Frame, FrameCounts, Framer, MAX_PAYLOAD_BYTES as _, PayloadTooLong, frames as _, wrap as _};
use gratdiff_rtcm::ssr::{Body as _, Clock, CodeBias as _, Format, Header as _, Layer as _, Message as _, Orbit, PhaseBias as _, PhaseBiases, SsrError, UpdateInterval, Ura, Vtec as _, is_ssr as _, orbit_axes as _, signal_id as _};
use gratdiff_rtcm::station::{GlonassBiases};
use gratdiff_schedules::{Disconnected, Extent, FileError as _, Graph, Layer as _, MAX_LAYERS as _, MAX_NODES as _, Schedule, ScheduleError, Summary as _, VERSION as _, learn as _, lists as _, metropolis as _, overlay as _, read_text as _, regions as _, rounds_to_reach_all as _};
use gratdiff_schedules::learn::{Loss as _, Settings as _, Spectrum, TrainError, fastest_mixing as _, train as _};
use gratdiff_schedules::lists::{EdgeList, Place as _, Station as _, read_edges as _, read_stations as _, write_edges as _};
use gratdiff_schedules::metropolis::{lazy as _, lazy_layer as _, plain_layer as _};
use gratdiff_schedules::overlay::{ALL_TO_ALL_LIMIT as _, GROUP_SIZE as _, exact as _, with_group_size as _};
use gratdiff_schedules::regions::{Place as _, order as _};
use gratdiff_simulator::{Constellation, FolderError, Ionosphere, Layout, MAX_LEO_SATELLITES as _, MAX_STATIONS as _, SatTruth, Scenario, ScenarioError, SignalBias, Simulation, Slip, Station as _, Step as _, Truth, reproduce as _, virtual_network as _, write_folder as _};
use gratdiff_simulator::reproduce::{Answer, CODE_SIGMA_M as _, Convergence as _, Cost, EpochResult, Errors, ExperimentError, LINKS_DOWN as _, MASK_DEG as _, Method, Model, PHASE_SIGMA_M as _, Race, Results, Rule as _, Run as _, Sample, Scene, ScheduleResult, Settings as _, TROUBLED_ROUNDS as _, Trace, VERSION as _, WARM_SIGMA_M as _, Weights, choose_sites as _, run as _};
use gratdiff_simulator::virtual_network::{Links, VirtualNetwork};
use gratdiff_wire::{EphemerisNews, Fault, FaultKind, Message as _, Round, Solution, StationModel, bus as _, codec as _, fault as _, ledger as _, model as _, news as _, port as _, round as _, slow as _, solution as _, subject as _, term as _};
use gratdiff_wire::bus::{Bus, BusError, Delivery, Login as _, NatsServer, NatsSettings, QUEUE_MESSAGES as _, Subscription};
use gratdiff_wire::codec::{Kind, MAX_MESSAGE_BYTES as _, Refusal, VERSION as _, decode as _, encode as _};
use gratdiff_wire::fault::{Fault as _, FaultKind as _};
use gratdiff_wire::ledger::{Code, Entry as _, Lane, LaneBias, Ledger, MAX_DEGREE as _, MAX_ENTRIES as _, MAX_SIGNALS as _, Map as _};
use gratdiff_wire::model::{SignalResidual, StationModel as _, Track};
use gratdiff_wire::news::{EphemerisNews as _, EphemerisRecord, MAX_RECORDS as _};
use gratdiff_wire::port::{Inbox, Port, Received};
use gratdiff_wire::round::{Body as _, Evidence, MAX_AGENTS as _, Round as _, ScalarStep, Summary as _, Tally};
use gratdiff_wire::slow::{CodeTally, LaneTally, SlowBlocks, harmonic as _};
use gratdiff_wire::solution::{CodeBias as _, Convergence as _, LocalState, PhaseBias as _, Residual, SatBiases, SatClock, SlowProducts, Solution as _, Vtec as _, Withheld};
use gratdiff_wire::subject::{Sender, Subjects, escape as _, round_topic as _};
use gratdiff_wire::term::{Entry as _, MAX_UNKNOWNS as _, Term, Unknown, row_start as _};

fn gratdiff_bench() {
    implements!(gratdiff::bench::Args: Send + Sync + std::fmt::Debug);
    let _: anyhow::Result<()> = gratdiff::bench::run(any::<&gratdiff::bench::Args>());
}

fn gratdiff_cli() {
    implements!(Cli: Send + Sync + std::fmt::Debug);
    let _: std::process::ExitCode = gratdiff::cli::main();
}

fn gratdiff_compare() {
    implements!(gratdiff::compare::Args: Send + Sync + std::fmt::Debug);
    let _: anyhow::Result<()> = gratdiff::compare::run(any::<gratdiff::compare::Args>());
}

fn gratdiff_config() {
    let it = any::<Broadcast>(); let _: (usize, f64, Option<f64>, u16, u8, bool, bool, Option<std::path::PathBuf>, ) = (it.min_agents, it.quorum, it.wait_s, it.provider_id, it.solution_id, it.igs_phase_biases, it.publish_on_nats, it.archive, );
    implements!(Broadcast: Clone + Default + PartialEq + Send + Sync + serde::de::DeserializeOwned + std::fmt::Debug);
    let it = any::<CasterSection>(); let _: (std::net::SocketAddr, Option<std::path::PathBuf>, Option<std::path::PathBuf>, usize, usize, usize, Vec<CasterUser>, ) = (it.listen, it.certificate_file, it.key_file, it.max_connections, it.max_connections_per_address, it.max_request_bytes, it.users, );
    implements!(CasterSection: Clone + Default + PartialEq + Send + Sync + serde::de::DeserializeOwned + std::fmt::Debug);
    let _ = CasterUser { name: any::<String>(), password_hash: any::<String>() };
    implements!(CasterUser: Clone + PartialEq + Send + Sync + serde::de::DeserializeOwned + std::fmt::Debug);
    let it = any::<Config>(); let _: (i64, Network, Option<Playback>, Nats, ProductSources, State, Http, Broadcast, CasterSection, Vec<Upload>, std::collections::BTreeMap<String, LoginSection>, Vec<gratdiff::config::Station>, Vec<gratdiff::config::Station>, ) = (it.version, it.network, it.playback, it.nats, it.products, it.state, it.http, it.broadcast, it.caster, it.uploads, it.logins, it.stations, it.monitors, );
    let _: Result<Config, ConfigError> = Config::load(any::<&std::path::Path>());
    let _: anyhow::Result<std::sync::Arc<Roster>> = Config::roster(any::<&Config>());
    let _: ModelSettings = Config::model_settings(any::<&Config>(), any::<&gratdiff::config::Station>());
    let _: AgentSettings = Config::agent_settings(any::<&Config>(), any::<StationName>(), any::<std::sync::Arc<Roster>>());
    let _: BroadcasterSettings = Config::broadcaster_settings(any::<&Config>(), any::<&std::sync::Arc<Roster>>());
    let _: SsrSettings = Config::ssr_settings(any::<&Config>());
    let _: anyhow::Result<CasterSettings> = Config::caster_settings(any::<&Config>());
    let _: anyhow::Result<Remote> = Config::remote(any::<&Config>(), any::<&StreamUrl>(), any::<Option<&str>>());
    let _: anyhow::Result<NatsSettings> = Config::nats_settings(any::<&Config>(), any::<&StationName>());
    implements!(Config: Clone + Default + PartialEq + Send + Sync + serde::de::DeserializeOwned + std::fmt::Debug);
    let _ = ConfigError { 0: any::<Vec<gratdiff_gnss::file::FileError>>() };
    implements!(ConfigError: Send + Sync + std::error::Error + std::fmt::Debug + std::fmt::Display);
    let _: &std::path::Path = ConfigPath::path(any::<&ConfigPath>());
    implements!(ConfigPath: Send + Sync + std::fmt::Debug);
    let _ = EphemerisStream { url: any::<StreamUrl>(), login: any::<Option<String>>() };
    implements!(EphemerisStream: Clone + PartialEq + Send + Sync + serde::de::DeserializeOwned + std::fmt::Debug);
    let it = any::<Http>(); let _: (std::net::SocketAddr, std::net::SocketAddr, std::net::SocketAddr, ) = (it.listen, it.ingest_listen, it.agent_listen, );
    implements!(Http: Clone + Default + PartialEq + Send + Sync + serde::de::DeserializeOwned + std::fmt::Debug);
    let it = any::<LoginSection>(); let _: (String, Option<Secret>, Option<std::path::PathBuf>, Option<u8>, ) = (it.user, it.password, it.ca_file, it.ntrip_version, );
    implements!(LoginSection: Clone + Default + PartialEq + Send + Sync + serde::de::DeserializeOwned + std::fmt::Debug);
    let it = any::<Nats>(); let _: (Vec<NatsServer>, Option<String>, Option<Secret>, Option<Secret>, Option<Secret>, Option<Secret>, Option<std::path::PathBuf>, Option<std::path::PathBuf>, Option<std::path::PathBuf>, ) = (it.servers, it.user, it.password, it.token, it.nkey, it.credentials, it.ca_file, it.certificate_file, it.key_file, );
    implements!(Nats: Clone + Default + PartialEq + Send + Sync + serde::de::DeserializeOwned + std::fmt::Debug);
    let _ = Near { 0: any::<Vec3>() };
    implements!(Near: Clone + Copy + PartialEq + Send + Sync + TryFrom<[f64; 2]> + serde::de::DeserializeOwned + std::fmt::Debug);
    let it = any::<Network>(); let _: (String, f64, Systems, f64, gratdiff_node_agent::Rule, Option<usize>, Option<std::path::PathBuf>, Option<f64>, Option<f64>, ) = (it.name, it.interval_s, it.systems, it.elevation_mask_deg, it.rule, it.scalar_rounds, it.schedule, it.model_wait_s, it.round_wait_s, );
    implements!(Network: Clone + Default + PartialEq + Send + Sync + serde::de::DeserializeOwned + std::fmt::Debug);
    let _ = Playback { date: any::<GpsTime>(), speed: any::<Option<f64>>() };
    implements!(Playback: Clone + PartialEq + Send + Sync + serde::de::DeserializeOwned + std::fmt::Debug);
    let _ = gratdiff::config::Position { 0: any::<Vec3>() };
    implements!(gratdiff::config::Position: Clone + Copy + PartialEq + Send + Sync + TryFrom<[f64; 3]> + serde::de::DeserializeOwned + std::fmt::Debug);
    match any::<Product>() { Product::RtcmSsr { .. } | Product::IgsSsr { .. } | Product::Ephemerides { .. } => () }
    implements!(Product: Clone + Copy + Default + Eq + PartialEq + Send + Sync + serde::de::DeserializeOwned + std::fmt::Debug);
    let it = any::<ProductSources>(); let _: (Vec<std::path::PathBuf>, f64, Option<UrlPattern>, f64, f64, f64, f64, bool, Option<EphemerisStream>, ) = (it.paths, it.watch_interval_s, it.orbit_url, it.orbit_issue_interval_s, it.orbit_poll_interval_s, it.handover_delay_s, it.handover_fade_s, it.ephemerides_from_stations, it.ephemeris_stream, );
    implements!(ProductSources: Clone + Default + PartialEq + Send + Sync + serde::de::DeserializeOwned + std::fmt::Debug);
    let _ = Secret::File { 0: any::<std::path::PathBuf>() };
    let _ = Secret::Env { 0: any::<String>() };
    match any::<Secret>() { Secret::File { .. } | Secret::Env { .. } => () }
    let _: anyhow::Result<String> = Secret::reveal(any::<&Secret>());
    let _: Secret = Secret::of(any::<&Secret>(), any::<&str>());
    implements!(Secret: Clone + Eq + PartialEq + Send + Sync + serde::de::DeserializeOwned + std::fmt::Debug);
    let _ = gratdiff::config::Source::Stream { 0: any::<StreamUrl>() };
    let _ = gratdiff::config::Source::File { 0: any::<std::path::PathBuf>() };
    match any::<gratdiff::config::Source>() { gratdiff::config::Source::Stream { .. } | gratdiff::config::Source::File { .. } => () }
    implements!(gratdiff::config::Source: Clone + PartialEq + Send + Sync + TryFrom<String> + serde::de::DeserializeOwned + std::fmt::Debug);
    let it = any::<State>(); let _: (std::path::PathBuf, bool, f64, ) = (it.dir, it.checkpoints, it.checkpoint_interval_s, );
    implements!(State: Clone + Default + PartialEq + Send + Sync + serde::de::DeserializeOwned + std::fmt::Debug);
    let it = any::<gratdiff::config::Station>(); let _: (StationName, gratdiff::config::Source, Option<String>, Option<gratdiff::config::Position>, Option<Near>, Option<String>, Option<[f64; 3]>, ) = (it.name, it.source, it.login, it.position_m, it.near_deg, it.antenna, it.eccentricity_m, );
    let _: gratdiff::config::Station = gratdiff::config::Station::new(any::<StationName>(), any::<gratdiff::config::Source>());
    let _: Option<Vec3> = gratdiff::config::Station::rough_position_m(any::<&gratdiff::config::Station>());
    implements!(gratdiff::config::Station: Clone + PartialEq + Send + Sync + serde::de::DeserializeOwned + std::fmt::Debug);
    let _ = Upload { url: any::<StreamUrl>(), stream: any::<Product>(), login: any::<Option<String>>() };
    implements!(Upload: Clone + PartialEq + Send + Sync + serde::de::DeserializeOwned + std::fmt::Debug);
    let _: String = UrlPattern::at(any::<&UrlPattern>(), any::<GpsTime>());
    implements!(UrlPattern: Clone + Eq + PartialEq + Send + Sync + TryFrom<String> + serde::de::DeserializeOwned + std::fmt::Debug);
    let _: i64 = gratdiff::config::VERSION;
    let _: Result<std::net::SocketAddr, String> = gratdiff::config::listen_address(any::<&str>());
}

fn gratdiff_config_init() {
    implements!(gratdiff::config::init::Args: Send + Sync + std::fmt::Debug);
    let _: anyhow::Result<()> = gratdiff::config::init::run(any::<&gratdiff::config::init::Args>());
}

fn gratdiff_config_nats_users() {
    implements!(gratdiff::config::nats_users::Args: Send + Sync + std::fmt::Debug);
    let _: anyhow::Result<()> = gratdiff::config::nats_users::run(any::<&gratdiff::config::nats_users::Args>());
}

fn gratdiff_config_passwd() {
    implements!(gratdiff::config::passwd::Args: Send + Sync + std::fmt::Debug);
    let _: anyhow::Result<()> = gratdiff::config::passwd::run(any::<&gratdiff::config::passwd::Args>());
}

fn gratdiff_config_station_list() {
    let _ = Listed { line: any::<u64>(), name: any::<StationName>(), source: any::<Option<String>>(), position_m: any::<Option<Vec3>>(), antenna: any::<Option<String>>() };
    implements!(Listed: Clone + PartialEq + Send + Sync + std::fmt::Debug);
    let it = any::<StationList>(); let _: (Vec<Listed>, Vec<String>, ) = (it.stations, it.unused_columns, );
    implements!(StationList: Default + Send + Sync + std::fmt::Debug);
    let _: Result<StationList, gratdiff_gnss::file::FileError> = gratdiff::config::station_list::parse(any::<&std::path::Path>(), any::<&str>());
}

fn gratdiff_config_validate() {
    implements!(gratdiff::config::validate::Args: Send + Sync + std::fmt::Debug);
    let _: anyhow::Result<()> = gratdiff::config::validate::run(any::<&gratdiff::config::validate::Args>());
}

fn gratdiff_demo() {
    implements!(gratdiff::demo::Args: Send + Sync + std::fmt::Debug);
    let _: anyhow::Result<()> = gratdiff::demo::run(any::<&gratdiff::demo::Args>());
}

fn gratdiff_fetch() {
    implements!(gratdiff::fetch::Args: Send + Sync + std::fmt::Debug);
    let _: anyhow::Result<()> = gratdiff::fetch::run(any::<&gratdiff::fetch::Args>());
}

fn gratdiff_inspect() {
    implements!(gratdiff::inspect::Args: Send + Sync + std::fmt::Debug);
    let _: anyhow::Result<()> = gratdiff::inspect::run(any::<&gratdiff::inspect::Args>());
}

fn gratdiff_live() {
    let it = any::<Context>(); let _: (gratdiff::live::Plan, Status, _, ) = (it.plan, it.status, it.roster, );
    let _: anyhow::Result<std::sync::Arc<Context>> = Context::new(any::<gratdiff::live::Plan>());
    let _: Vec<(Sender, Bus)> = Context::connections(any::<&Context>());
    implements!(Context: Send + Sync);
    let _ = gratdiff::live::Plan { config: any::<Config>(), file: any::<Option<std::path::PathBuf>>(), roles: any::<Vec<Role>>(), stations: any::<Vec<StationName>>(), name: any::<StationName>(), http: any::<std::net::SocketAddr>() };
    let _: gratdiff::live::Plan = gratdiff::live::Plan::everything(any::<Config>());
    let _: bool = gratdiff::live::Plan::has(any::<&gratdiff::live::Plan>(), any::<Role>());
    implements!(gratdiff::live::Plan: Send + Sync);
    match any::<Role>() { Role::Ingest { .. } | Role::Agent { .. } | Role::Broadcast { .. } => () }
    implements!(Role: Clone + Copy + Eq + Ord + PartialEq + PartialOrd + Send + Sync + std::fmt::Debug + std::hash::Hash);
    let _: anyhow::Result<gratdiff::live::Service> = gratdiff::live::Service::new(any::<std::sync::Arc<Context>>());
    { fn with<A1: std::future::Future<Output = ()> + Send + 'static>() { let _: anyhow::Result<()> = awaited(gratdiff::live::Service::run(any::<gratdiff::live::Service>(), any::<A1>())); } }
    implements!(gratdiff::live::Service: Send + Sync);
    { fn with<A0: std::future::Future<Output = anyhow::Result<()>> + 'static>() { let _: anyhow::Result<()> = gratdiff::live::block_on(any::<A0>()); } }
    let _: GpsTime = gratdiff::live::host_time();
    let _: bool = gratdiff::live::is_fresh(any::<&Context>(), any::<std::time::Instant>());
    let _: Vec<String> = gratdiff::live::not_ready(any::<&Context>(), any::<&Snapshot>());
}

fn gratdiff_live_command() {
    implements!(BroadcastArgs: Send + Sync + std::fmt::Debug);
    let _ = Command::Run { 0: any::<RunArgs>() };
    let _ = Command::Ingest { 0: any::<StationArgs>() };
    let _ = Command::Agent { 0: any::<StationArgs>() };
    let _ = Command::Broadcast { 0: any::<BroadcastArgs>() };
    match any::<Command>() { Command::Run { .. } | Command::Ingest { .. } | Command::Agent { .. } | Command::Broadcast { .. } => () }
    implements!(Command: Send + Sync + std::fmt::Debug);
    implements!(RunArgs: Send + Sync + std::fmt::Debug);
    implements!(StationArgs: Send + Sync + std::fmt::Debug);
    let _: anyhow::Result<Vec<NatsServer>> = gratdiff::live::command::nats_servers(any::<Option<&str>>());
    let _: anyhow::Result<()> = gratdiff::live::command::run(any::<Command>());
}

fn gratdiff_live_demo() {
    let _: bool = Options::is_wanted(any::<&Options>());
    implements!(Options: Send + Sync + std::fmt::Debug);
    let _: anyhow::Result<()> = gratdiff::live::demo::run(any::<&Options>(), any::<usize>(), any::<u64>());
}

fn gratdiff_live_status() {
    let _ = gratdiff::live::status::Link { received: any::<u64>(), lost: any::<u64>(), last_lost: any::<Option<GpsTime>>() };
    implements!(gratdiff::live::status::Link: Clone + Copy + Default + Send + Sync + std::fmt::Debug);
    let _ = MonitorStatus { position: any::<gratdiff_monitor::rover::Position>(), error_m: any::<Option<Vec3>>(), at: any::<std::time::Instant>() };
    implements!(MonitorStatus: Clone + Send + Sync + std::fmt::Debug);
    let _ = Published { agreed: any::<Agreed>(), corrected: any::<Vec<Sat>>(), withheld: any::<Vec<(Sat, Withheld)>>(), at: any::<std::time::Instant>(), latency_s: any::<Option<f64>>() };
    implements!(Published: Send + Sync + std::fmt::Debug);
    let _ = Snapshot { stations: any::<std::collections::BTreeMap<StationName, StationStatus>>(), streams: any::<std::collections::BTreeMap<StationName, StreamStatus>>(), monitors: any::<std::collections::BTreeMap<StationName, MonitorStatus>>(), published: any::<Option<std::sync::Arc<Published>>>(), corrected_at: any::<Option<std::time::Instant>>(), heartbeat: any::<Option<std::time::Instant>>() };
    implements!(Snapshot: Clone + Default + Send + Sync + std::fmt::Debug);
    let _ = StationStatus { position_m: any::<Option<Vec3>>(), solution: any::<Option<(std::sync::Arc<Solution>, std::time::Instant)>>(), links: any::<std::collections::BTreeMap<StationName, gratdiff::live::status::Link>>() };
    implements!(StationStatus: Clone + Default + Send + Sync + std::fmt::Debug);
    let _: Snapshot = Status::snapshot(any::<&Status>());
    let _: Option<std::sync::Arc<Published>> = Status::published(any::<&Status>());
    implements!(Status: Default + Send + Sync);
    let _ = StreamStatus { connected: any::<bool>(), last_error: any::<Option<String>>(), last_epoch: any::<Option<(GpsTime, std::time::Instant)>>(), satellites: any::<usize>() };
    implements!(StreamStatus: Clone + Default + Send + Sync + std::fmt::Debug);
}

fn gratdiff_logging() {
    let _: () = LogOptions::install(any::<&LogOptions>());
    implements!(LogOptions: Send + Sync + std::fmt::Debug);
}

fn gratdiff_output() {
    { fn with<A1: AsRef<[u8]> + 'static>() { let _: anyhow::Result<()> = gratdiff::output::replace(any::<&std::path::Path>(), any::<A1>()); } }
}

fn gratdiff_replay() {
    let it = any::<gratdiff::replay::Args>(); let _: (Vec<std::path::PathBuf>, std::path::PathBuf, Systems, Vec<String>, Option<GpsTime>, Option<GpsTime>, Option<GpsTime>, Option<f64>, Solver, Option<u32>, Option<std::path::PathBuf>, bool, Option<String>, ) = (it.paths, it.out, it.systems, it.exclude, it.from, it.until, it.date, it.interval, it.solver, it.rounds, it.schedule, it.no_igs_phase_biases, it.nats, );
    implements!(gratdiff::replay::Args: Send + Sync + std::fmt::Debug);
    match any::<Solver>() { Solver::Curvature { .. } | Solver::Scalar { .. } | Solver::Central { .. } => () }
    implements!(Solver: Clone + Copy + Eq + PartialEq + Send + Sync + std::fmt::Debug);
    let _: anyhow::Result<()> = gratdiff::replay::run(any::<&gratdiff::replay::Args>());
}

fn gratdiff_replay_outputs() {
    let it = any::<Outputs>(); let _: (Recorder, Vec<FaultKind>, ) = (it.recorder, it.announced, );
    let _: anyhow::Result<Outputs> = Outputs::create(any::<&std::path::Path>(), any::<f64>(), any::<(GpsTime, GpsTime)>());
    let _: anyhow::Result<()> = Outputs::write(any::<&mut Outputs>(), any::<&gratdiff::replay::pipeline::Step>());
    let _: anyhow::Result<()> = Outputs::finish(any::<Outputs>(), any::<&str>());
    implements!(Outputs: Send + Sync);
    let _: &str = gratdiff::replay::outputs::REPORT;
    let _: &str = gratdiff::replay::outputs::SUMMARY;
}

fn gratdiff_replay_pipeline() {
    let _: Ingest = Ingest::new(any::<&[StationName]>(), any::<&Roster>(), any::<&ModelSettings>());
    let _: Modelled = Ingest::model(any::<&mut Ingest>(), any::<Observed>());
    implements!(Ingest: Send + Sync);
    let _ = Modelled { sky: any::<Sky>(), products: any::<std::sync::Arc<Products>>(), models: any::<Vec<Option<StationModel>>>() };
    implements!(Modelled: Send + Sync);
    let _ = Observed { time: any::<GpsTime>(), products: any::<std::sync::Arc<Products>>(), stations: any::<Vec<StationEpoch>>() };
    implements!(Observed: Clone + Send + Sync);
    let _: gratdiff::replay::pipeline::Service = gratdiff::replay::pipeline::Service::new(any::<Box<dyn Exchange>>(), any::<SsrSettings>());
    let _: anyhow::Result<gratdiff::replay::pipeline::Step> = gratdiff::replay::pipeline::Service::solve(any::<&mut gratdiff::replay::pipeline::Service>(), any::<Modelled>());
    implements!(gratdiff::replay::pipeline::Service: Send);
    let _ = StationEpoch { epoch: any::<Option<gratdiff_gnss::observation::Epoch>>(), skipped: any::<Vec<gratdiff_gnss::observation::Epoch>>(), info: any::<std::sync::Arc<StationInfo>>() };
    implements!(StationEpoch: Clone + Default + Send + Sync + std::fmt::Debug);
    let _ = gratdiff::replay::pipeline::Step { agreed: any::<Agreed>(), sky: any::<Sky>(), batch: any::<Batch>() };
    implements!(gratdiff::replay::pipeline::Step: Send + Sync);
    { fn with<A0: Iterator<Item = Observed> + Send + 'static, A3: FnMut(&gratdiff::replay::pipeline::Step) -> anyhow::Result<()> + Send + 'static>() { let _: anyhow::Result<()> = gratdiff::replay::pipeline::stream(any::<A0>(), any::<Ingest>(), any::<gratdiff::replay::pipeline::Service>(), any::<A3>()); } }
}

fn gratdiff_replay_plan() {
    let _ = gratdiff::replay::plan::Plan { stations: any::<Vec<StationFiles>>(), roster: any::<std::sync::Arc<Roster>>(), products: any::<Products>(), loaded: any::<Vec<FileKind>>(), grid: any::<gratdiff::replay::timeline::Grid>(), left_out: any::<Vec<(StationName, String)>>(), problems: any::<Vec<gratdiff_gnss::file::FileError>>(), warnings: any::<Vec<String>>() };
    let _: anyhow::Result<gratdiff::replay::plan::Plan> = gratdiff::replay::plan::Plan::new(any::<&gratdiff::replay::Args>());
    let _: Vec<StationName> = gratdiff::replay::plan::Plan::names(any::<&gratdiff::replay::plan::Plan>());
    let _: Option<(GpsTime, GpsTime)> = gratdiff::replay::plan::Plan::span(any::<&gratdiff::replay::plan::Plan>());
    implements!(gratdiff::replay::plan::Plan: Send + Sync);
}

fn gratdiff_replay_simulated() {
    let it = any::<SimulatedNetwork>(); let _: (AgentSettings, ) = (it.agents, );
    let _: anyhow::Result<SimulatedNetwork> = SimulatedNetwork::new(any::<Scenario>());
    let _: Ingest = SimulatedNetwork::ingest(any::<&SimulatedNetwork>());
    let _: (Observed, Truth) = SimulatedNetwork::next_epoch(any::<&mut SimulatedNetwork>());
    implements!(SimulatedNetwork: Send + Sync);
}

fn gratdiff_replay_timeline() {
    let _ = gratdiff::replay::timeline::Grid { interval_s: any::<f64>(), from: any::<Option<GpsTime>>(), until: any::<Option<GpsTime>>() };
    implements!(gratdiff::replay::timeline::Grid: Clone + Copy + Send + Sync + std::fmt::Debug);
    let _: Timeline = Timeline::new(any::<&[StationFiles]>(), any::<Products>(), any::<gratdiff::replay::timeline::Grid>());
    let _: _ = Timeline::epochs_given(any::<&Timeline>());
    let _: Vec<gratdiff_gnss::file::FileError> = Timeline::take_problems(any::<&mut Timeline>());
    implements!(Timeline: Iterator + Send);
}

fn gratdiff_reproduce() {
    implements!(gratdiff::reproduce::Args: Send + Sync + std::fmt::Debug);
    let _: anyhow::Result<()> = gratdiff::reproduce::run(any::<&gratdiff::reproduce::Args>());
}

fn gratdiff_rover() {
    let it = any::<gratdiff::rover::Args>(); let _: (Vec<std::path::PathBuf>, String, Option<String>, Option<String>, Option<StationName>, std::path::PathBuf, bool, bool, Option<f64>, Option<Vec3>, Systems, f64, Option<GpsTime>, Option<GpsTime>, Option<GpsTime>, Option<f64>, ) = (it.paths, it.corrections, it.observations, it.ephemerides, it.station, it.out, it.stationary, it.float, it.restart, it.position, it.systems, it.mask, it.from, it.until, it.date, it.duration, );
    implements!(gratdiff::rover::Args: Send + Sync + std::fmt::Debug);
    let _: anyhow::Result<()> = gratdiff::rover::run(any::<gratdiff::rover::Args>());
}

fn gratdiff_schedule() {
    implements!(gratdiff::schedule::Args: Send + Sync + std::fmt::Debug);
    let _: anyhow::Result<Graph> = gratdiff::schedule::read_graph(any::<&[std::path::PathBuf]>());
    let _: anyhow::Result<()> = gratdiff::schedule::run(any::<gratdiff::schedule::Args>());
}

fn gratdiff_schedule_sites() {
    let _: anyhow::Result<Vec<(String, Vec3)>> = gratdiff::schedule::sites::locate(any::<&std::path::Path>(), any::<Option<&[String]>>());
    let _: anyhow::Result<Vec<Site>> = gratdiff::schedule::sites::read(any::<&std::path::Path>());
}

fn gratdiff_serve() {
    let _: anyhow::Result<Archive> = Archive::open(any::<Inputs>(), any::<Option<GpsTime>>(), any::<Option<GpsTime>>());
    implements!(Archive: Send + gratdiff::serve::Source);
    implements!(gratdiff::serve::Args: Send + Sync + std::fmt::Debug);
    let _ = Pace { speed: any::<f64>(), wait_for: any::<usize>(), until: any::<Option<GpsTime>>() };
    implements!(Pace: Clone + Copy + Send + Sync + std::fmt::Debug);
    let _: Streams = Streams::new(any::<&dyn gratdiff::serve::Source>());
    let _: Vec<Mountpoint> = Streams::mountpoints(any::<&Streams>());
    let _: () = Streams::send(any::<&mut Streams>(), any::<&Tick>(), any::<&dyn gratdiff::serve::Source>());
    let _: () = Streams::log_losses(any::<&Streams>());
    implements!(Streams: Send + Sync);
    let _ = Tick { time: any::<GpsTime>(), epochs: any::<Vec<(usize, gratdiff_gnss::observation::Epoch)>>(), ephemerides: any::<Vec<Ephemeris>>() };
    implements!(Tick: Clone + Default + From<gratdiff_simulator::Step> + Send + Sync + std::fmt::Debug);
    let _: u64 = gratdiff::serve::play(any::<&mut dyn gratdiff::serve::Source>(), any::<&mut Streams>(), any::<&Pace>(), any::<&tokio_util::sync::CancellationToken>());
    let _: anyhow::Result<()> = gratdiff::serve::run(any::<gratdiff::serve::Args>());
}

fn gratdiff_simulate() {
    implements!(gratdiff::simulate::Args: Send + Sync + std::fmt::Debug);
    let _: anyhow::Result<()> = gratdiff::simulate::run(any::<gratdiff::simulate::Args>());
}

fn gratdiff_status() {
    let _ = Report { version: any::<u32>(), release: any::<String>(), network: any::<String>(), roles: any::<Vec<String>>(), uptime_s: any::<f64>(), interval_s: any::<f64>(), ready: any::<bool>(), problems: any::<Vec<String>>(), epoch: any::<gratdiff::status::report::Epoch>(), stations: any::<Vec<gratdiff::status::report::Station>>(), links: any::<Vec<gratdiff::status::report::Link>>(), satellites: any::<Vec<Satellite>>(), monitors: any::<Vec<Monitor>>(), findings: any::<Vec<gratdiff::status::report::Finding>>() };
    let _: String = Report::to_json(any::<&Report>());
    implements!(Report: Clone + Send + Sync + serde::Serialize + serde::de::DeserializeOwned + std::fmt::Debug);
    let _: _ = gratdiff::status::routes(any::<std::sync::Arc<Context>>());
}

fn gratdiff_status_command() {
    implements!(gratdiff::status::command::Args: Send + Sync + std::fmt::Debug);
    let _: anyhow::Result<()> = gratdiff::status::command::run(any::<&gratdiff::status::command::Args>());
}

fn gratdiff_status_report() {
    let _ = gratdiff::status::report::Epoch { time: any::<Option<GpsTime>>(), corrected: any::<Option<usize>>(), correction_age_s: any::<Option<f64>>(), latency_s: any::<Option<f64>>(), rounds: any::<Option<u32>>(), disagreement_m: any::<Option<f64>>() };
    implements!(gratdiff::status::report::Epoch: Clone + Default + Send + Sync + serde::Serialize + serde::de::DeserializeOwned + std::fmt::Debug);
    let _ = gratdiff::status::report::Finding { kind: any::<String>(), explanation: any::<String>(), station: any::<Option<StationName>>(), satellite: any::<Option<Sat>>() };
    implements!(gratdiff::status::report::Finding: Clone + Eq + Ord + PartialEq + PartialOrd + Send + Sync + serde::Serialize + serde::de::DeserializeOwned + std::fmt::Debug);
    let _ = gratdiff::status::report::Link { from: any::<StationName>(), to: any::<StationName>(), received: any::<Option<u64>>(), lost: any::<Option<u64>>(), losing: any::<bool>() };
    implements!(gratdiff::status::report::Link: Clone + Send + Sync + serde::Serialize + serde::de::DeserializeOwned + std::fmt::Debug);
    let _ = Monitor { name: any::<StationName>(), stream_problem: any::<Option<String>>(), solution: any::<Option<MonitorSolution>>() };
    implements!(Monitor: Clone + Send + Sync + serde::Serialize + serde::de::DeserializeOwned + std::fmt::Debug);
    let _ = MonitorSolution { position_m: any::<Vec3>(), error_m: any::<Option<Vec3>>(), sigma_m: any::<f64>(), fixed: any::<bool>(), satellites: any::<usize>() };
    implements!(MonitorSolution: Clone + Send + Sync + serde::Serialize + serde::de::DeserializeOwned + std::fmt::Debug);
    let _ = Satellite { name: any::<Sat>(), state: any::<SatelliteState>(), reason: any::<Option<String>>(), explanation: any::<Option<String>>(), stations: any::<u16>(), sigma_m: any::<Option<f64>>() };
    implements!(Satellite: Clone + Send + Sync + serde::Serialize + serde::de::DeserializeOwned + std::fmt::Debug);
    match any::<SatelliteState>() { SatelliteState::Corrected { .. } | SatelliteState::Agreed { .. } | SatelliteState::Withheld { .. } | SatelliteState::Unused { .. } => () }
    implements!(SatelliteState: Clone + Copy + Eq + Ord + PartialEq + PartialOrd + Send + Sync + serde::Serialize + serde::de::DeserializeOwned + std::fmt::Debug);
    let _ = gratdiff::status::report::Station { name: any::<StationName>(), state: any::<StationState>(), streaming: any::<bool>(), stream_problem: any::<Option<String>>(), position_m: any::<Option<Vec3>>(), age_s: any::<Option<f64>>(), satellites: any::<Option<usize>>(), phase_rms_m: any::<Option<f64>>(), agents_heard: any::<Option<u32>>(), disagreement_m: any::<Option<f64>>() };
    implements!(gratdiff::status::report::Station: Clone + Send + Sync + serde::Serialize + serde::de::DeserializeOwned + std::fmt::Debug);
    match any::<StationState>() { StationState::Silent { .. } | StationState::NoObservations { .. } | StationState::NoAgent { .. } | StationState::NotContributing { .. } | StationState::Contributing { .. } | StationState::Streaming { .. } | StationState::Elsewhere { .. } => () }
    implements!(StationState: Clone + Copy + Eq + Ord + PartialEq + PartialOrd + Send + Sync + serde::Serialize + serde::de::DeserializeOwned + std::fmt::Debug);
    let _: u32 = gratdiff::status::report::VERSION;
}

fn gratdiff_broadcaster() {
    let _ = Agreed { time: any::<GpsTime>(), orbit_id: any::<u32>(), founded: any::<GpsTime>(), clocks: any::<Vec<SatClock>>(), slow: any::<Option<std::sync::Arc<SlowProducts>>>(), solutions: any::<Vec<std::sync::Arc<Solution>>>(), late: any::<Vec<std::sync::Arc<Solution>>>(), faults: any::<Vec<Fault>>() };
    implements!(Agreed: Clone + Default + PartialEq + Send + Sync + std::fmt::Debug);
    let it = any::<AgreementSettings>(); let _: (usize, f64, Option<u32>, f64, ) = (it.min_agents, it.quorum, it.agents_configured, it.tolerance_m, );
    implements!(AgreementSettings: Clone + Default + PartialEq + Send + Sync + std::fmt::Debug);
    let _ = Batch { rtcm: any::<Vec<u8>>(), igs: any::<Vec<u8>>(), corrected: any::<Vec<Sat>>(), withheld: any::<Vec<(Sat, Withheld)>>(), faults: any::<Vec<Fault>>(), errors: any::<Vec<SsrError>>() };
    implements!(Batch: Clone + Default + PartialEq + Send + Sync + std::fmt::Debug);
    let _: Broadcaster = Broadcaster::new(any::<BroadcasterSettings>());
    let _: () = Broadcaster::set_settings(any::<&mut Broadcaster>(), any::<BroadcasterSettings>());
    let _: Vec<Agreed> = Broadcaster::on_solution(any::<&mut Broadcaster>(), any::<std::sync::Arc<Solution>>(), any::<std::time::Duration>());
    let _: Vec<Agreed> = Broadcaster::on_timer(any::<&mut Broadcaster>(), any::<std::time::Duration>());
    let _: Option<std::time::Duration> = Broadcaster::next_deadline(any::<&Broadcaster>());
    let _: gratdiff_broadcaster::Counts = Broadcaster::counts(any::<&Broadcaster>());
    implements!(Broadcaster: Send + Sync);
    let it = any::<BroadcasterSettings>(); let _: (AgreementSettings, usize, usize, std::time::Duration, ) = (it.agreement, it.sources, it.enough, it.wait, );
    let _: BroadcasterSettings = BroadcasterSettings::listening_to(any::<usize>(), any::<std::time::Duration>());
    implements!(BroadcasterSettings: Clone + PartialEq + Send + Sync + std::fmt::Debug);
    let _ = gratdiff_broadcaster::Counts { agreed: any::<u64>(), too_few_agents: any::<u64>(), no_quorum: any::<u64>(), split: any::<u64>(), late: any::<u64>(), refused: any::<u64>() };
    implements!(gratdiff_broadcaster::Counts: Clone + Copy + Default + Eq + PartialEq + Send + Sync + std::fmt::Debug);
    let _: Result<DailyArchive, gratdiff_gnss::file::FileError> = DailyArchive::open(any::<&std::path::Path>(), any::<FileSettings>());
    let _: Result<(), gratdiff_gnss::file::FileError> = DailyArchive::write(any::<&mut DailyArchive>(), any::<&Agreed>(), any::<&Sky>(), any::<&Batch>());
    let _: Result<(), gratdiff_gnss::file::FileError> = DailyArchive::finish(any::<DailyArchive>());
    implements!(DailyArchive: Send + Sync);
    let it = any::<FileSettings>(); let _: (f64, f64, f64, f64, f64, ) = (it.interval_s, it.clock_interval_s, it.orbit_interval_s, it.map_interval_s, it.delay_interval_s, );
    let _: FileSettings = FileSettings::new(any::<f64>());
    let _: FileSettings = FileSettings::daily(any::<f64>());
    implements!(FileSettings: Clone + Copy + PartialEq + Send + Sync + std::fmt::Debug);
    let _: Result<ProductFiles, gratdiff_gnss::file::FileError> = ProductFiles::create(any::<&std::path::Path>(), any::<FileSettings>());
    let _: Result<(), gratdiff_gnss::file::FileError> = ProductFiles::write(any::<&mut ProductFiles>(), any::<&Agreed>(), any::<&Sky>(), any::<&Batch>());
    { fn with<A2: AsRef<[u8]> + 'static>() { let _: Result<(), gratdiff_gnss::file::FileError> = ProductFiles::add(any::<&mut ProductFiles>(), any::<&str>(), any::<A2>()); } }
    let _: Result<Vec<std::path::PathBuf>, gratdiff_gnss::file::FileError> = ProductFiles::finish(any::<ProductFiles>());
    implements!(ProductFiles: Send + Sync);
    let _: SsrGenerator = SsrGenerator::new(any::<SsrSettings>());
    let _: Batch = SsrGenerator::batch(any::<&mut SsrGenerator>(), any::<&Agreed>(), any::<&Sky>(), any::<&Products>());
    implements!(SsrGenerator: Send + Sync);
    let it = any::<SsrSettings>(); let _: (f64, f64, f64, bool, u16, u8, ) = (it.interval_s, it.bias_interval_s, it.vtec_interval_s, it.igs_phase_biases, it.provider, it.solution, );
    let _: SsrSettings = SsrSettings::new(any::<f64>());
    implements!(SsrSettings: Clone + PartialEq + Send + Sync + std::fmt::Debug);
    let _: u8 = gratdiff_broadcaster::iod_ssr(any::<GpsTime>());
}

fn gratdiff_broadcaster_agreement() {
    match any::<NoAgreement>() { NoAgreement::TooFewAgents { .. } | NoAgreement::NoQuorum { .. } | NoAgreement::Split { .. } => () }
    implements!(NoAgreement: Clone + Copy + Eq + PartialEq + Send + Sync + std::error::Error + std::fmt::Debug + std::fmt::Display);
    let _: Option<Agreed> = gratdiff_broadcaster::agreement::agree(any::<&[std::sync::Arc<Solution>]>(), any::<&AgreementSettings>());
    let _: Result<Agreed, NoAgreement> = gratdiff_broadcaster::agreement::try_agree(any::<&[std::sync::Arc<Solution>]>(), any::<&AgreementSettings>());
}

fn gratdiff_broadcaster_files() {
    let _: &str = gratdiff_broadcaster::files::BIASES;
    let _: &str = gratdiff_broadcaster::files::CLOCKS;
    let _: &str = gratdiff_broadcaster::files::IGS_STREAM;
    let _: &str = gratdiff_broadcaster::files::IONOSPHERE;
    let _: &str = gratdiff_broadcaster::files::ORBITS;
    let _: [&str; 7] = gratdiff_broadcaster::files::PRODUCTS;
    let _: &str = gratdiff_broadcaster::files::RTCM_STREAM;
    let _: &str = gratdiff_broadcaster::files::TROPOSPHERE;
}

fn gratdiff_gnss() {
    let _: f64 = gratdiff_gnss::EARTH_GM_M3_S2;
    let _: f64 = gratdiff_gnss::EARTH_ROTATION_RAD_S;
    let _: GpsTime = GpsTime::from_nanos(any::<i64>());
    let _: i64 = GpsTime::nanos(any::<GpsTime>());
    let _: GpsTime = GpsTime::from_week(any::<i64>(), any::<f64>());
    let _: Option<GpsTime> = GpsTime::from_date(any::<i32>(), any::<u32>(), any::<u32>(), any::<u32>(), any::<u32>(), any::<f64>());
    let _: GpsTime = GpsTime::from_utc_reading(any::<GpsTime>());
    let _: GpsTime = GpsTime::from_unix(any::<f64>());
    let _: i64 = GpsTime::leap_seconds(any::<GpsTime>());
    let _: GpsTime = GpsTime::utc_reading(any::<GpsTime>());
    let _: GpsTime = GpsTime::plus_seconds(any::<GpsTime>(), any::<f64>());
    let _: f64 = GpsTime::seconds_since(any::<GpsTime>(), any::<GpsTime>());
    let _: GpsTime = GpsTime::rounded_to(any::<GpsTime>(), any::<f64>());
    let _: i64 = GpsTime::week(any::<GpsTime>());
    let _: f64 = GpsTime::seconds_of_week(any::<GpsTime>());
    let _: f64 = GpsTime::seconds_of_day(any::<GpsTime>());
    let _: f64 = GpsTime::mjd(any::<GpsTime>());
    let _: u32 = GpsTime::day_of_year(any::<GpsTime>());
    let _: Calendar = GpsTime::calendar(any::<GpsTime>());
    implements!(GpsTime: Clone + Copy + Default + Eq + Ord + PartialEq + PartialOrd + Send + Sync + serde::Serialize + serde::de::DeserializeOwned + std::fmt::Debug + std::fmt::Display + std::hash::Hash + std::str::FromStr);
    let _: f64 = gratdiff_gnss::LIGHT_M_S;
    let _ = Sat { system: any::<System>(), prn: any::<u16>() };
    let _: Sat = Sat::new(any::<System>(), any::<u16>());
    let _: bool = Sat::is_beidou_geostationary(any::<Sat>());
    implements!(Sat: Clone + Copy + Eq + Ord + PartialEq + PartialOrd + Send + Sync + serde::Serialize + serde::de::DeserializeOwned + std::fmt::Debug + std::fmt::Display + std::hash::Hash + std::str::FromStr);
    { fn with<T: 'static>() { let _: bool = SatMap::<T>::is_empty(any::<&SatMap<T>>()); } }
    { fn with<T: 'static>() { let _: bool = SatMap::<T>::contains(any::<&SatMap<T>>(), any::<Sat>()); } }
    { fn with<T: 'static>() { let _: Option<&T> = SatMap::<T>::get(any::<&SatMap<T>>(), any::<Sat>()); } }
    { fn with<T: 'static>() { let _: Option<&mut T> = SatMap::<T>::get_mut(any::<&mut SatMap<T>>(), any::<Sat>()); } }
    { fn with<T: 'static, A2: FnOnce() -> T + 'static>() { let _: &mut T = SatMap::<T>::get_or_insert_with(any::<&mut SatMap<T>>(), any::<Sat>(), any::<A2>()); } }
    { fn with<T: 'static>() { let _: () = SatMap::<T>::remove(any::<&mut SatMap<T>>(), any::<Sat>()); } }
    { fn with<T: 'static, A1: FnMut(Sat, &mut T) -> bool + 'static>() { let _: () = SatMap::<T>::retain(any::<&mut SatMap<T>>(), any::<A1>()); } }
    { fn with<T: 'static>() { let _: _ = SatMap::<T>::iter(any::<&SatMap<T>>()); } }
    { fn with<T: 'static>() { let _: _ = SatMap::<T>::values_mut(any::<&mut SatMap<T>>()); } }
    let _ = Signal { band: any::<u8>(), attribute: any::<u8>() };
    let _: Signal = Signal::new(any::<u8>(), any::<u8>());
    implements!(Signal: Clone + Copy + Eq + Ord + PartialEq + PartialOrd + Send + Sync + serde::Serialize + serde::de::DeserializeOwned + std::fmt::Debug + std::fmt::Display + std::hash::Hash + std::str::FromStr);
    let _: &str = StationName::as_str(any::<&StationName>());
    let _: String = StationName::site_code(any::<&StationName>());
    implements!(StationName: Clone + Eq + Ord + PartialEq + PartialOrd + Send + Sync + TryFrom<String> + serde::Serialize + serde::de::DeserializeOwned + std::fmt::Debug + std::fmt::Display + std::hash::Hash + std::str::FromStr);
    match any::<System>() { System::Gps { .. } | System::Glonass { .. } | System::Galileo { .. } | System::Beidou { .. } | System::Qzss { .. } | System::Sbas { .. } | System::Navic { .. } | System::Leo { .. } => () }
    let _: [System; 8] = System::ALL;
    let _: char = System::letter(any::<System>());
    let _: Option<System> = System::from_letter(any::<char>());
    implements!(System: Clone + Copy + Eq + Ord + PartialEq + PartialOrd + Send + Sync + serde::Serialize + serde::de::DeserializeOwned + std::fmt::Debug + std::fmt::Display + std::hash::Hash);
    let _: Systems = Systems::GREC;
    let _: bool = Systems::contains(any::<Systems>(), any::<System>());
    let _: _ = Systems::iter(any::<Systems>());
    implements!(Systems: Clone + Copy + Default + Eq + PartialEq + Send + Sync + std::fmt::Debug + std::fmt::Display + std::str::FromStr);
}

fn gratdiff_gnss_ephemeris() {
    let _ = BroadcastOrbit::Kepler { 0: any::<Kepler>() };
    let _ = BroadcastOrbit::Glonass { 0: any::<Glonass>() };
    match any::<BroadcastOrbit>() { BroadcastOrbit::Kepler { .. } | BroadcastOrbit::Glonass { .. } => () }
    implements!(BroadcastOrbit: Clone + PartialEq + Send + Sync + std::fmt::Debug);
    let _ = Ephemeris { sat: any::<Sat>(), message: any::<NavMessage>(), reference_time: any::<GpsTime>(), transmitted: any::<Option<GpsTime>>(), health: any::<u32>(), orbit: any::<BroadcastOrbit>() };
    let _: u16 = Ephemeris::ssr_iod(any::<&Ephemeris>());
    let _: BroadcastState = Ephemeris::state(any::<&Ephemeris>(), any::<GpsTime>());
    let _: (f64, f64) = Ephemeris::clock(any::<&Ephemeris>(), any::<GpsTime>());
    let _: GpsTime = Ephemeris::usual_transmission(any::<&Ephemeris>());
    let _: GpsTime = Ephemeris::available_from(any::<&Ephemeris>());
    let _: GpsTime = Ephemeris::expires(any::<&Ephemeris>());
    let _: bool = Ephemeris::is_unhealthy(any::<&Ephemeris>());
    let _: bool = Ephemeris::orbit_is_trusted(any::<&Ephemeris>());
    let _: bool = Ephemeris::is_plausible(any::<&Ephemeris>());
    implements!(Ephemeris: Clone + PartialEq + Send + Sync + std::fmt::Debug);
    let _ = Glonass { clock_s: any::<f64>(), clock_rate: any::<f64>(), position_m: any::<Vec3>(), velocity_m_s: any::<Vec3>(), acceleration_m_s2: any::<Vec3>(), channel: any::<i8>(), age_days: any::<u8>() };
    implements!(Glonass: Clone + Default + PartialEq + Send + Sync + std::fmt::Debug);
    let _ = Kepler { clock_time: any::<GpsTime>(), clock: any::<[f64; 3]>(), iode: any::<u16>(), iodc: any::<u16>(), sqrt_a: any::<f64>(), eccentricity: any::<f64>(), i0: any::<f64>(), i_dot: any::<f64>(), omega0: any::<f64>(), omega_dot: any::<f64>(), omega: any::<f64>(), m0: any::<f64>(), delta_n: any::<f64>(), cuc: any::<f64>(), cus: any::<f64>(), crc: any::<f64>(), crs: any::<f64>(), cic: any::<f64>(), cis: any::<f64>(), accuracy_m: any::<f64>(), group_delay_s: any::<[f64; 2]>() };
    implements!(Kepler: Clone + Default + PartialEq + Send + Sync + std::fmt::Debug);
    match any::<NavMessage>() { NavMessage::Primary { .. } | NavMessage::GalileoFnav { .. } => () }
    implements!(NavMessage: Clone + Copy + Eq + Ord + PartialEq + PartialOrd + Send + Sync + std::fmt::Debug + std::hash::Hash);
}

fn gratdiff_gnss_file() {
    let _ = gratdiff_gnss::file::FileError { path: any::<std::path::PathBuf>(), line: any::<Option<u64>>(), cause: any::<String>() };
    { fn with<A1: std::fmt::Display + 'static>() { let _: gratdiff_gnss::file::FileError = gratdiff_gnss::file::FileError::new(any::<&std::path::Path>(), any::<A1>()); } }
    implements!(gratdiff_gnss::file::FileError: Clone + Eq + PartialEq + Send + Sync + serde::Serialize + std::error::Error + std::fmt::Debug + std::fmt::Display);
    match any::<FileKind>() { FileKind::Observation { .. } | FileKind::Navigation { .. } | FileKind::Sp3 { .. } | FileKind::Clock { .. } | FileKind::Antex { .. } | FileKind::Sinex { .. } | FileKind::Dcb { .. } | FileKind::BiasSinex { .. } | FileKind::Blq { .. } | FileKind::Erp { .. } | FileKind::Rtcm { .. } | FileKind::Unknown { .. } => () }
    implements!(FileKind: Clone + Copy + Eq + Ord + PartialEq + PartialOrd + Send + Sync + serde::Serialize + std::fmt::Debug + std::fmt::Display + std::hash::Hash);
    let _: u64 = gratdiff_gnss::file::MAX_DECOMPRESSED_BYTES;
    let _: u64 = gratdiff_gnss::file::MAX_EXPANSION;
    let _: usize = gratdiff_gnss::file::MAX_LINE_BYTES;
    { fn with<A3: FnOnce() -> gratdiff_gnss::file::FileError + 'static>() { let _: () = Problems::note(any::<&mut Problems>(), any::<&'static str>(), any::<u64>(), any::<A3>()); } }
    let _: () = Problems::sum_up(any::<&mut Problems>(), any::<&std::path::Path>());
    let _: Vec<gratdiff_gnss::file::FileError> = Problems::take(any::<&mut Problems>());
    { fn with<A1: Fn(&str) -> bool + 'static>() { let _: Option<&gratdiff_gnss::file::FileError> = Problems::first_where(any::<&Problems>(), any::<A1>()); } }
    let _: _ = Problems::counts(any::<&Problems>());
    implements!(Problems: Default + Send + Sync + std::fmt::Debug);
    let _: Result<TextFile, gratdiff_gnss::file::FileError> = TextFile::open(any::<&std::path::Path>());
    { fn with<A1: Into<Vec<u8>> + 'static>() { let _: Result<TextFile, gratdiff_gnss::file::FileError> = TextFile::from_bytes(any::<&std::path::Path>(), any::<A1>()); } }
    { fn with<A1: std::io::BufRead + Send + 'static>() { let _: TextFile = TextFile::from_reader(any::<&std::path::Path>(), any::<A1>()); } }
    let _: Result<bool, gratdiff_gnss::file::FileError> = TextFile::advance(any::<&mut TextFile>());
    let _: &str = TextFile::line(any::<&TextFile>());
    let _: u64 = TextFile::line_number(any::<&TextFile>());
    let _: bool = TextFile::line_is_complete(any::<&TextFile>());
    let _: &std::path::Path = TextFile::path(any::<&TextFile>());
    { fn with<A1: std::fmt::Display + 'static>() { let _: gratdiff_gnss::file::FileError = TextFile::error(any::<&TextFile>(), any::<A1>()); } }
    implements!(TextFile: Send);
    let _: Result<Bytes, gratdiff_gnss::file::FileError> = gratdiff_gnss::file::expand_bytes(any::<&std::path::Path>(), any::<Vec<u8>>());
    let _: Result<Bytes, gratdiff_gnss::file::FileError> = gratdiff_gnss::file::open_bytes(any::<&std::path::Path>());
    let _: Result<FileKind, gratdiff_gnss::file::FileError> = gratdiff_gnss::file::recognise(any::<&std::path::Path>());
    let _: FileKind = gratdiff_gnss::file::recognise_bytes(any::<&[u8]>());
    let _: Vec<std::path::PathBuf> = gratdiff_gnss::file::zip_members(any::<&std::path::Path>());
}

fn gratdiff_gnss_formats() {
    { fn with<W: std::io::Write + 'static>() { let _: std::io::Result<BiasWriter<W>> = BiasWriter::<W>::new(any::<W>(), any::<GpsTime>(), any::<GpsTime>(), any::<f64>(), any::<u64>()); } }
    { fn with<W: std::io::Write + 'static>() { let _: std::io::Result<()> = BiasWriter::<W>::write(any::<&mut BiasWriter<W>>(), any::<&ObservableBias>()); } }
    { fn with<W: std::io::Write + 'static>() { let _: std::io::Result<W> = BiasWriter::<W>::finish(any::<BiasWriter<W>>()); } }
    { fn with<W: std::io::Write + 'static>() { let _: std::io::Result<ClockWriter<W>> = ClockWriter::<W>::new(any::<W>(), any::<&[Sat]>(), any::<&str>()); } }
    { fn with<W: std::io::Write + 'static>() { let _: ClockWriter<W> = ClockWriter::<W>::without_header(any::<W>()); } }
    { fn with<W: std::io::Write + 'static>() { let _: std::io::Result<()> = ClockWriter::<W>::write(any::<&mut ClockWriter<W>>(), any::<GpsTime>(), any::<Sat>(), any::<f64>(), any::<Option<f64>>()); } }
    { fn with<W: std::io::Write + 'static>() { let _: std::io::Result<W> = ClockWriter::<W>::finish(any::<ClockWriter<W>>()); } }
    let _ = Description { records: any::<usize>(), other_records: any::<usize>(), first: any::<Option<GpsTime>>(), last: any::<Option<GpsTime>>(), satellites: any::<std::collections::BTreeSet<Sat>>(), names: any::<std::collections::BTreeSet<String>>() };
    implements!(Description: Clone + Default + PartialEq + Send + Sync + serde::Serialize + std::fmt::Debug);
    let _ = IonexHeader { first: any::<GpsTime>(), last: any::<GpsTime>(), maps: any::<u32>(), interval_s: any::<f64>(), height_m: any::<f64>() };
    implements!(IonexHeader: Clone + Copy + PartialEq + Send + Sync + std::fmt::Debug);
    { fn with<W: std::io::Write + 'static>() { let _: std::io::Result<IonexWriter<W>> = IonexWriter::<W>::new(any::<W>(), any::<IonexHeader>()); } }
    { fn with<W: std::io::Write + 'static, A2: FnMut(&PiercePoint) -> f64 + 'static>() { let _: std::io::Result<()> = IonexWriter::<W>::write(any::<&mut IonexWriter<W>>(), any::<GpsTime>(), any::<A2>()); } }
    { fn with<W: std::io::Write + 'static>() { let _: std::io::Result<W> = IonexWriter::<W>::finish(any::<IonexWriter<W>>()); } }
    { fn with<W: std::io::Write + 'static>() { let _: std::io::Result<NavWriter<W>> = NavWriter::<W>::new(any::<W>()); } }
    { fn with<W: std::io::Write + 'static>() { let _: std::io::Result<()> = NavWriter::<W>::write(any::<&mut NavWriter<W>>(), any::<&Ephemeris>()); } }
    { fn with<W: std::io::Write + 'static>() { let _: std::io::Result<W> = NavWriter::<W>::finish(any::<NavWriter<W>>()); } }
    let _ = Observable::Code { 0: any::<Signal>() };
    let _ = Observable::Phase { 0: any::<Signal>() };
    match any::<Observable>() { Observable::Code { .. } | Observable::Phase { .. } => () }
    implements!(Observable: Clone + Copy + Eq + Ord + PartialEq + PartialOrd + Send + Sync + serde::Serialize + serde::de::DeserializeOwned + std::fmt::Debug);
    let _ = ObservableBias { sat: any::<Sat>(), svn: any::<&str>(), observable: any::<Observable>(), from: any::<GpsTime>(), until: any::<GpsTime>(), bias_m: any::<f64>(), sigma_m: any::<f64>() };
    { fn with<T: 'static>() { let _ = Parsed { content: any::<T>(), problems: any::<Vec<gratdiff_gnss::file::FileError>>() }; } }
    { fn with<T: 'static, U: 'static, A1: FnOnce(T) -> U + 'static>() { let _: Parsed<U> = Parsed::<T>::map::<U>(any::<Parsed<T>>(), any::<A1>()); } }
    let _ = Sp3Header { satellites: any::<Vec<Sat>>(), interval_s: any::<f64>(), comment: any::<String>() };
    implements!(Sp3Header: Clone + Send + Sync + std::fmt::Debug);
    let _ = Sp3Record { sat: any::<Sat>(), position_m: any::<Vec3>(), clock_s: any::<Option<f64>>(), predicted: any::<bool>(), manoeuvre: any::<bool>() };
    implements!(Sp3Record: Clone + Copy + PartialEq + Send + Sync + std::fmt::Debug);
    { fn with<W: std::io::Write + std::io::Seek + 'static>() { let _: std::io::Result<Sp3Writer<W>> = Sp3Writer::<W>::new(any::<W>(), any::<Sp3Header>()); } }
    { fn with<W: std::io::Write + std::io::Seek + 'static>() { let _: std::io::Result<()> = Sp3Writer::<W>::write(any::<&mut Sp3Writer<W>>(), any::<GpsTime>(), any::<&[Sp3Record]>()); } }
    { fn with<W: std::io::Write + std::io::Seek + 'static>() { let _: std::io::Result<W> = Sp3Writer::<W>::finish(any::<Sp3Writer<W>>()); } }
    { fn with<W: std::io::Write + 'static>() { let _: std::io::Result<TroposphereWriter<W>> = TroposphereWriter::<W>::new(any::<W>(), any::<GpsTime>(), any::<GpsTime>(), any::<f64>(), any::<&std::collections::BTreeMap<StationName, Vec3>>()); } }
    { fn with<W: std::io::Write + 'static>() { let _: std::io::Result<()> = TroposphereWriter::<W>::write(any::<&mut TroposphereWriter<W>>(), any::<&StationName>(), any::<GpsTime>(), any::<f64>(), any::<f64>()); } }
    { fn with<W: std::io::Write + 'static>() { let _: std::io::Result<W> = TroposphereWriter::<W>::finish(any::<TroposphereWriter<W>>()); } }
    let _: Result<Parsed<Description>, gratdiff_gnss::file::FileError> = gratdiff_gnss::formats::describe(any::<FileKind>(), any::<&std::path::Path>());
    { fn with<A0: std::io::Write + 'static, A1: IntoIterator<Item = &'static Antenna> + 'static>() { let _: std::io::Result<()> = gratdiff_gnss::formats::write_antex(any::<&mut A0>(), any::<A1>()); } }
    { fn with<A0: std::io::Write + 'static>() { let _: std::io::Result<()> = gratdiff_gnss::formats::write_sinex(any::<&mut A0>(), any::<GpsTime>(), any::<&[(String, Vec3)]>()); } }
}

fn gratdiff_gnss_formats_antex() {
    let _: Result<Parsed<Vec<Antenna>>, gratdiff_gnss::file::FileError> = gratdiff_gnss::formats::antex::read(any::<&mut TextFile>());
}

fn gratdiff_gnss_formats_bias_sinex() {
    let _: Result<Parsed<Vec<BiasRecord>>, gratdiff_gnss::file::FileError> = gratdiff_gnss::formats::bias_sinex::read(any::<&mut TextFile>());
}

fn gratdiff_gnss_formats_blq() {
    let _: Result<Parsed<Vec<LoadingSite>>, gratdiff_gnss::file::FileError> = gratdiff_gnss::formats::blq::read(any::<&mut TextFile>());
}

fn gratdiff_gnss_formats_dcb() {
    let _: Result<Parsed<Vec<BiasRecord>>, gratdiff_gnss::file::FileError> = gratdiff_gnss::formats::dcb::read(any::<&mut TextFile>());
}

fn gratdiff_gnss_formats_erp() {
    let _: Result<Parsed<Vec<RotationRecord>>, gratdiff_gnss::file::FileError> = gratdiff_gnss::formats::erp::read(any::<&mut TextFile>());
}

fn gratdiff_gnss_formats_rinex_clock() {
    let _: ClockSeries = gratdiff_gnss::formats::rinex_clock::from_sp3(any::<&Sp3>());
    let _: Result<Parsed<ClockSeries>, gratdiff_gnss::file::FileError> = gratdiff_gnss::formats::rinex_clock::read(any::<&mut TextFile>());
}

fn gratdiff_gnss_formats_rinex_nav() {
    let _ = Navigation { ephemerides: any::<Vec<Ephemeris>>(), other_records: any::<usize>() };
    implements!(Navigation: Clone + Default + Send + Sync + std::fmt::Debug);
    let _: Result<Parsed<Navigation>, gratdiff_gnss::file::FileError> = gratdiff_gnss::formats::rinex_nav::read(any::<&mut TextFile>());
}

fn gratdiff_gnss_formats_sinex() {
    let _: Result<Parsed<Vec<SiteSolution>>, gratdiff_gnss::file::FileError> = gratdiff_gnss::formats::sinex::read(any::<&mut TextFile>());
}

fn gratdiff_gnss_formats_sp3() {
    let _ = Sp3 { accuracy_m: any::<std::collections::BTreeMap<Sat, f64>>(), epochs: any::<Vec<(GpsTime, Vec<Sp3Record>)>>() };
    implements!(Sp3: Clone + Default + PartialEq + Send + Sync + std::fmt::Debug);
    let _: Result<Parsed<Sp3>, gratdiff_gnss::file::FileError> = gratdiff_gnss::formats::sp3::read(any::<&mut TextFile>());
}

fn gratdiff_gnss_geodesy() {
    let _: f64 = gratdiff_gnss::geodesy::EARTH_RADIUS_M;
    let _ = Geodetic { latitude_rad: any::<f64>(), longitude_rad: any::<f64>(), height_m: any::<f64>() };
    let _: Geodetic = Geodetic::of(any::<&Vec3>());
    let _: Vec3 = Geodetic::position_m(any::<&Geodetic>());
    let _: nalgebra::Matrix3<f64> = Geodetic::to_enu(any::<&Geodetic>());
    implements!(Geodetic: Clone + Copy + PartialEq + Send + Sync + std::fmt::Debug);
    let _: (f64, f64) = gratdiff_gnss::geodesy::azimuth_elevation_rad(any::<&Vec3>());
    let _: f64 = gratdiff_gnss::geodesy::azimuth_rad(any::<&Vec3>());
}

fn gratdiff_gnss_observation() {
    let _ = gratdiff_gnss::observation::Epoch { time: any::<GpsTime>(), satellites: any::<Vec<SatObservation>>() };
    implements!(gratdiff_gnss::observation::Epoch: Clone + Default + PartialEq + Send + Sync + std::fmt::Debug);
    let _ = SatObservation { sat: any::<Sat>(), channel: any::<Option<i8>>(), signals: any::<Vec<SignalObservation>>() };
    implements!(SatObservation: Clone + PartialEq + Send + Sync + std::fmt::Debug);
    let _ = SignalObservation { signal: any::<Signal>(), code_m: any::<Option<f64>>(), phase_cycles: any::<Option<f64>>(), doppler_hz: any::<Option<f64>>(), strength_dbhz: any::<Option<f64>>(), lost_lock: any::<bool>(), half_cycle: any::<bool>() };
    let _: SignalObservation = SignalObservation::empty(any::<Signal>());
    implements!(SignalObservation: Clone + Copy + PartialEq + Send + Sync + std::fmt::Debug);
}

fn gratdiff_gnss_orbit() {
    let _ = BroadcastState { position_m: any::<Vec3>(), velocity_m_s: any::<Vec3>(), clock_s: any::<f64>() };
    implements!(BroadcastState: Clone + Copy + PartialEq + Send + Sync + std::fmt::Debug);
    let _: bool = Ephemerides::insert(any::<&mut Ephemerides>(), any::<Ephemeris>());
    { fn with<A1: IntoIterator<Item = Ephemeris> + 'static>() { let _: () = Ephemerides::add_logged(any::<&mut Ephemerides>(), any::<A1>()); } }
    let _: bool = Ephemerides::is_empty(any::<&Ephemerides>());
    let _: _ = Ephemerides::satellites(any::<&Ephemerides>());
    let _: _ = Ephemerides::iter(any::<&Ephemerides>());
    let _: _ = Ephemerides::of(any::<&Ephemerides>(), any::<Sat>());
    let _: _ = Ephemerides::near(any::<&Ephemerides>(), any::<Sat>(), any::<GpsTime>());
    let _: Option<&Ephemeris> = Ephemerides::current(any::<&Ephemerides>(), any::<Sat>(), any::<GpsTime>());
    let _: Option<&Ephemeris> = Ephemerides::current_of_any_message(any::<&Ephemerides>(), any::<Sat>(), any::<GpsTime>());
    let _: Option<&Ephemeris> = Ephemerides::with_iod(any::<&Ephemerides>(), any::<Sat>(), any::<u16>(), any::<GpsTime>());
    let _: Option<i8> = Ephemerides::glonass_channel(any::<&Ephemerides>(), any::<Sat>(), any::<GpsTime>());
    let _: Option<gratdiff_gnss::orbit::Motion> = Ephemerides::motion(any::<&Ephemerides>(), any::<Sat>(), any::<GpsTime>());
    let _: () = Ephemerides::drop_before(any::<&mut Ephemerides>(), any::<GpsTime>());
    implements!(Ephemerides: Clone + Default + Send + Sync + std::fmt::Debug);
    let _ = Handover { delay_s: any::<f64>(), fade_s: any::<f64>() };
    implements!(Handover: Clone + Copy + Default + PartialEq + Send + Sync + std::fmt::Debug);
    { fn with<V: Ord + 'static>() { let _: bool = HealthPoll::<V>::settle(any::<&mut HealthPoll<V>>(), any::<Voter<V>>(), any::<&mut Ephemeris>()); } }
    { fn with<V: Ord + 'static>() { let _: () = HealthPoll::<V>::drop_before(any::<&mut HealthPoll<V>>(), any::<GpsTime>()); } }
    let _ = KeplerConstants { gm_m3_s2: any::<f64>(), spin_rad_s: any::<f64>(), behind_s: any::<f64>() };
    let _: KeplerConstants = KeplerConstants::of(any::<System>());
    let _: f64 = KeplerConstants::seconds_of_week(any::<&KeplerConstants>(), any::<GpsTime>());
    implements!(KeplerConstants: Clone + Copy + Send + Sync + std::fmt::Debug);
    let _ = gratdiff_gnss::orbit::Motion { position_m: any::<Vec3>(), velocity_m_s: any::<Vec3>(), sigma_m: any::<f64>() };
    implements!(gratdiff_gnss::orbit::Motion: Clone + Copy + PartialEq + Send + Sync + std::fmt::Debug);
    let _: () = PreciseOrbits::set_handover(any::<&mut PreciseOrbits>(), any::<Handover>());
    let _: Result<GpsTime, String> = PreciseOrbits::insert(any::<&mut PreciseOrbits>(), any::<&Sp3>());
    let _: bool = PreciseOrbits::is_empty(any::<&PreciseOrbits>());
    let _: Option<(GpsTime, GpsTime)> = PreciseOrbits::span(any::<&PreciseOrbits>());
    let _: std::collections::BTreeSet<Sat> = PreciseOrbits::satellites(any::<&PreciseOrbits>());
    let _: Option<gratdiff_gnss::orbit::Motion> = PreciseOrbits::motion(any::<&PreciseOrbits>(), any::<Sat>(), any::<GpsTime>());
    let _: Option<(f64, f64)> = PreciseOrbits::clock(any::<&PreciseOrbits>(), any::<Sat>(), any::<GpsTime>());
    let _: u32 = PreciseOrbits::orbit_id(any::<&PreciseOrbits>(), any::<GpsTime>(), any::<Systems>());
    let _: () = PreciseOrbits::drop_before(any::<&mut PreciseOrbits>(), any::<GpsTime>());
    implements!(PreciseOrbits: Clone + Default + Send + Sync + std::fmt::Debug);
    { fn with<V: 'static>() { let _ = Voter::Station { 0: any::<V>() }; let _ = Voter::Ruling { 0: any::<V>() }; match any::<Voter<V>>() { Voter::Station { .. } | Voter::Ruling { .. } => () } } }
    let _: Vec3 = gratdiff_gnss::orbit::acceleration_m_s2(any::<&Vec3>(), any::<&Vec3>());
    let _: [Vec3; 2] = gratdiff_gnss::orbit::propagate(any::<[Vec3; 2]>(), any::<&Vec3>(), any::<f64>());
}

fn gratdiff_gnss_physics_attitude() {
    let _ = Attitude { x: any::<Vec3>(), y: any::<Vec3>(), z: any::<Vec3>(), yaw_rad: any::<f64>(), yaw_rate_rad_s: any::<f64>(), trusted: any::<bool>() };
    let _: Attitude = Attitude::from_yaw(any::<Vec3>(), any::<Vec3>(), any::<f64>(), any::<f64>());
    let _: Vec3 = Attitude::to_earth_fixed(any::<&Attitude>(), any::<&Vec3>());
    implements!(Attitude: Clone + Copy + PartialEq + Send + Sync + std::fmt::Debug);
    let _: Attitude = gratdiff_gnss::physics::attitude::attitude(any::<Sat>(), any::<&str>(), any::<Vec3>(), any::<Vec3>(), any::<Vec3>());
}

fn gratdiff_gnss_physics_beidou_code_variation() {
    let _: f64 = gratdiff_gnss::physics::beidou_code_variation::variation_m(any::<Sat>(), any::<&str>(), any::<u8>(), any::<f64>());
}

fn gratdiff_gnss_physics_earth_orientation() {
    let _ = EarthOrientation { pole_x_rad: any::<f64>(), pole_y_rad: any::<f64>(), ut1_minus_utc_s: any::<f64>() };
    implements!(EarthOrientation: Clone + Copy + Default + PartialEq + Send + Sync + std::fmt::Debug);
    let _: f64 = gratdiff_gnss::physics::earth_orientation::centuries(any::<GpsTime>());
    let _: f64 = gratdiff_gnss::physics::earth_orientation::sidereal_angle_rad(any::<GpsTime>());
}

fn gratdiff_gnss_physics_ionosphere() {
    let _: f64 = gratdiff_gnss::physics::ionosphere::SPHERE_RADIUS_M;
}

fn gratdiff_gnss_physics_light_time() {
    let _ = gratdiff_gnss::physics::light_time::Motion { position_m: any::<Vec3>(), velocity_m_s: any::<Vec3>(), acceleration_m_s2: any::<Vec3>() };
    let _: Vec3 = gratdiff_gnss::physics::light_time::Motion::position_at(any::<&gratdiff_gnss::physics::light_time::Motion>(), any::<f64>());
    let _: Vec3 = gratdiff_gnss::physics::light_time::Motion::velocity_at(any::<&gratdiff_gnss::physics::light_time::Motion>(), any::<f64>());
    let _: Path = gratdiff_gnss::physics::light_time::Motion::path_to(any::<&gratdiff_gnss::physics::light_time::Motion>(), any::<&Vec3>(), any::<f64>());
    implements!(gratdiff_gnss::physics::light_time::Motion: Clone + Copy + PartialEq + Send + Sync + std::fmt::Debug);
    let _ = Path { range_m: any::<f64>(), line_of_sight: any::<Vec3>(), sent_s: any::<f64>() };
    implements!(Path: Clone + Copy + PartialEq + Send + Sync + std::fmt::Debug);
}

fn gratdiff_gnss_physics_mapping() {
    let _: Mapping = Mapping::niell(any::<&Geodetic>(), any::<GpsTime>());
    let _: f64 = Mapping::hydrostatic(any::<&Mapping>(), any::<f64>());
    let _: f64 = Mapping::wet(any::<&Mapping>(), any::<f64>());
    implements!(Mapping: Clone + Copy + PartialEq + Send + Sync + std::fmt::Debug);
}

fn gratdiff_gnss_physics_ocean_loading() {
    let _ = Coefficients { amplitude_m: any::<[[f64; 11]; 3]>(), phase_deg: any::<[[f64; 11]; 3]>() };
    implements!(Coefficients: Clone + Default + PartialEq + Send + Sync + std::fmt::Debug);
    let _: Vec3 = gratdiff_gnss::physics::ocean_loading::displacement_m(any::<&Coefficients>(), any::<&TidalArguments>());
}

fn gratdiff_gnss_physics_pole_tide() {
    let _: Vec3 = gratdiff_gnss::physics::pole_tide::displacement_m(any::<&Geodetic>(), any::<&EarthOrientation>(), any::<GpsTime>());
}

fn gratdiff_gnss_physics_relativity() {
    let _: f64 = gratdiff_gnss::physics::relativity::path_delay_m(any::<f64>(), any::<f64>(), any::<f64>());
    let _: f64 = gratdiff_gnss::physics::relativity::periodic_clock_m(any::<&Vec3>(), any::<&Vec3>());
}

fn gratdiff_gnss_physics_solid_tide() {
    let _: Vec3 = gratdiff_gnss::physics::solid_tide::displacement_m(any::<&Vec3>(), any::<&Vec3>(), any::<&Vec3>(), any::<&TidalArguments>());
}

fn gratdiff_gnss_physics_sun_moon() {
    let _: Vec3 = gratdiff_gnss::physics::sun_moon::moon_m(any::<GpsTime>());
    let _: Vec3 = gratdiff_gnss::physics::sun_moon::sun_m(any::<GpsTime>());
}

fn gratdiff_gnss_physics_tidal_arguments() {
    let _ = TidalArguments { lunar_time_rad: any::<f64>(), moon_rad: any::<f64>(), sun_rad: any::<f64>(), perigee_rad: any::<f64>(), node_rad: any::<f64>(), perihelion_rad: any::<f64>() };
    let _: TidalArguments = TidalArguments::at(any::<GpsTime>());
    let _: f64 = TidalArguments::phase_rad(any::<&TidalArguments>(), any::<[i8; 6]>());
    implements!(TidalArguments: Clone + Copy + Send + Sync + std::fmt::Debug);
}

fn gratdiff_gnss_physics_wind_up() {
    let _: f64 = gratdiff_gnss::physics::wind_up::wind_up_cycles(any::<&Attitude>(), any::<&Vec3>(), any::<&Vec3>(), any::<&Vec3>(), any::<f64>());
}

fn gratdiff_gnss_physics_zenith_delay() {
    let _ = ZenithDelay { hydrostatic_m: any::<f64>(), wet_m: any::<f64>() };
    let _: ZenithDelay = ZenithDelay::standard(any::<&Geodetic>(), any::<GpsTime>());
    let _: f64 = ZenithDelay::total_m(any::<&ZenithDelay>());
    implements!(ZenithDelay: Clone + Copy + PartialEq + Send + Sync + std::fmt::Debug);
}

fn gratdiff_gnss_products() {
    let it = any::<Antenna>(); let _: (String, String, String, Option<Sat>, Option<GpsTime>, Option<GpsTime>, gratdiff_gnss::products::Grid, ) = (it.block, it.radome, it.serial, it.sat, it.valid_from, it.valid_until, it.grid, );
    let _: Result<Antenna, String> = Antenna::with_calibrations(any::<Antenna>(), any::<Vec<Calibration>>());
    let _: &[Calibration] = Antenna::calibrations(any::<&Antenna>());
    let _: Vec3 = Antenna::offset_m(any::<&Antenna>(), any::<System>(), any::<u8>());
    let _: f64 = Antenna::variation_m(any::<&Antenna>(), any::<System>(), any::<u8>(), any::<f64>(), any::<Option<f64>>());
    implements!(Antenna: Clone + Default + PartialEq + Send + Sync + std::fmt::Debug);
    let _: bool = Antennas::is_empty(any::<&Antennas>());
    let _: Option<std::sync::Arc<Antenna>> = Antennas::receiver(any::<&Antennas>(), any::<&str>(), any::<&str>());
    let _: Option<std::sync::Arc<Antenna>> = Antennas::satellite(any::<&Antennas>(), any::<Sat>(), any::<GpsTime>());
    implements!(Antennas: Clone + Default + Extend<Antenna> + Send + Sync + std::fmt::Debug);
    let _ = BiasRecord { sat: any::<Sat>(), signal: any::<Signal>(), minus: any::<Option<Signal>>(), from: any::<Option<GpsTime>>(), until: any::<Option<GpsTime>>(), bias_m: any::<f64>() };
    implements!(BiasRecord: Clone + Copy + PartialEq + Send + Sync + std::fmt::Debug);
    let _ = Calibration { system: any::<System>(), band: any::<u8>(), offset_m: any::<Vec3>(), mean_m: any::<Vec<f32>>(), by_azimuth_m: any::<Vec<f32>>() };
    let _: Calibration = Calibration::flat(any::<System>(), any::<u8>(), any::<Vec3>());
    implements!(Calibration: Clone + PartialEq + Send + Sync + std::fmt::Debug);
    let _: bool = CodeBiases::is_empty(any::<&CodeBiases>());
    let _: Option<f64> = CodeBiases::bias_m(any::<&CodeBiases>(), any::<Sat>(), any::<Signal>(), any::<GpsTime>());
    let _: _ = CodeBiases::of(any::<&CodeBiases>(), any::<Sat>(), any::<GpsTime>());
    implements!(CodeBiases: Clone + Default + Extend<BiasRecord> + Send + Sync + std::fmt::Debug);
    let _: _ = Coordinates::codes(any::<&Coordinates>());
    let _: Option<&SiteSolution> = Coordinates::solution(any::<&Coordinates>(), any::<&StationName>(), any::<Option<Vec3>>(), any::<GpsTime>());
    let _: Option<Vec3> = Coordinates::position_m(any::<&Coordinates>(), any::<&StationName>(), any::<Option<Vec3>>(), any::<GpsTime>());
    let _: Vec3 = Coordinates::eccentricity_m(any::<&Coordinates>(), any::<&StationName>(), any::<&StationInfo>(), any::<GpsTime>());
    implements!(Coordinates: Clone + Default + Extend<SiteSolution> + Send + Sync + std::fmt::Debug);
    let _: Option<EarthOrientation> = EarthRotation::at(any::<&EarthRotation>(), any::<GpsTime>());
    implements!(EarthRotation: Clone + Default + Extend<RotationRecord> + Send + Sync + std::fmt::Debug);
    let _ = gratdiff_gnss::products::Grid { first_deg: any::<f64>(), step_deg: any::<f64>(), columns: any::<usize>(), azimuth_step_deg: any::<f64>() };
    implements!(gratdiff_gnss::products::Grid: Clone + Copy + Default + PartialEq + Send + Sync + std::fmt::Debug);
    let _ = LoadingSite { code: any::<String>(), position_m: any::<Option<Vec3>>(), coefficients: any::<Coefficients>() };
    implements!(LoadingSite: Clone + Send + Sync + std::fmt::Debug);
    let _: Option<&Coefficients> = OceanLoading::site(any::<&OceanLoading>(), any::<&StationName>(), any::<Vec3>());
    implements!(OceanLoading: Clone + Default + Extend<LoadingSite> + Send + Sync + std::fmt::Debug);
    let _ = Products { ephemerides: any::<Ephemerides>(), orbits: any::<PreciseOrbits>(), antennas: any::<Antennas>(), coordinates: any::<Coordinates>(), code_biases: any::<CodeBiases>(), loading: any::<OceanLoading>(), earth_rotation: any::<EarthRotation>() };
    let _: Result<Vec<gratdiff_gnss::file::FileError>, gratdiff_gnss::file::FileError> = Products::load(any::<&mut Products>(), any::<FileKind>(), any::<&std::path::Path>());
    let _: () = Products::drop_before(any::<&mut Products>(), any::<GpsTime>());
    implements!(Products: Clone + Default + Send + Sync + std::fmt::Debug);
    let _ = RotationRecord { time: any::<GpsTime>(), pole_rad: any::<[f64; 2]>(), pole_rate_rad_day: any::<[f64; 2]>(), ut1_minus_gps_s: any::<f64>(), day_excess_s: any::<f64>() };
    implements!(RotationRecord: Clone + Copy + PartialEq + Send + Sync + std::fmt::Debug);
    let _ = SiteSolution { code: any::<String>(), position_m: any::<Vec3>(), velocity_m_yr: any::<Vec3>(), epoch: any::<GpsTime>(), from: any::<Option<GpsTime>>(), until: any::<Option<GpsTime>>(), estimated: any::<bool>(), eccentricity_m: any::<Option<Vec3>>() };
    let _: Vec3 = SiteSolution::position_at_m(any::<&SiteSolution>(), any::<GpsTime>());
    let _: f64 = SiteSolution::outside_s(any::<&SiteSolution>(), any::<GpsTime>());
    implements!(SiteSolution: Clone + Default + PartialEq + Send + Sync + std::fmt::Debug);
}

fn gratdiff_gnss_rinex_obs() {
    let it = any::<gratdiff_gnss::rinex_obs::Header>(); let _: (f64, bool, StationInfo, String, TimeSystem, Option<f64>, Option<GpsTime>, bool, ) = (it.version, it.compact, it.station, it.receiver_serial, it.time_system, it.interval_s, it.last_time, it.clock_offset_applied, );
    let _: std::collections::BTreeSet<&str> = gratdiff_gnss::rinex_obs::Header::unread_types(any::<&gratdiff_gnss::rinex_obs::Header>());
    implements!(gratdiff_gnss::rinex_obs::Header: Clone + Default + Send + Sync + std::fmt::Debug);
    let _: usize = gratdiff_gnss::rinex_obs::MAX_TYPES;
    let _: Result<ObservationReader, gratdiff_gnss::file::FileError> = ObservationReader::open(any::<&std::path::Path>());
    let _: Result<ObservationReader, gratdiff_gnss::file::FileError> = ObservationReader::new(any::<TextFile>());
    let _: &gratdiff_gnss::rinex_obs::Header = ObservationReader::header(any::<&ObservationReader>());
    let _: u64 = ObservationReader::events(any::<&ObservationReader>());
    let _: &mut Problems = ObservationReader::problems(any::<&mut ObservationReader>());
    let _: Option<&gratdiff_gnss::file::FileError> = ObservationReader::damage(any::<&ObservationReader>());
    let _: Option<gratdiff_gnss::observation::Epoch> = ObservationReader::next_epoch(any::<&mut ObservationReader>());
    implements!(ObservationReader: Send);
    { fn with<W: std::io::Write + 'static>() { let _: std::io::Result<ObservationWriter<W>> = ObservationWriter::<W>::new(any::<W>(), any::<&WriterHeader>()); } }
    { fn with<W: std::io::Write + 'static>() { let _: std::io::Result<()> = ObservationWriter::<W>::write(any::<&mut ObservationWriter<W>>(), any::<&gratdiff_gnss::observation::Epoch>()); } }
    { fn with<W: std::io::Write + 'static>() { let _: std::io::Result<W> = ObservationWriter::<W>::finish(any::<ObservationWriter<W>>()); } }
    match any::<TimeSystem>() { TimeSystem::Gps { .. } | TimeSystem::Utc { .. } | TimeSystem::Bdt { .. } => () }
    implements!(TimeSystem: Clone + Copy + Default + Eq + PartialEq + Send + Sync + serde::Serialize + std::fmt::Debug);
    let _ = WriterHeader { station: any::<StationInfo>(), first_time: any::<GpsTime>(), interval_s: any::<Option<f64>>(), signals: any::<std::collections::BTreeMap<System, Vec<Signal>>>(), channels: any::<std::collections::BTreeMap<Sat, i8>>(), comments: any::<Vec<String>>() };
    implements!(WriterHeader: Clone + Default + Send + Sync + std::fmt::Debug);
}

fn gratdiff_gnss_signal() {
    let _: Option<[Signal; 2]> = gratdiff_gnss::signal::clock_signals(any::<System>(), any::<GpsTime>());
    let _: Option<f64> = gratdiff_gnss::signal::frequency_hz(any::<System>(), any::<u8>(), any::<Option<i8>>());
    let _: [f64; 2] = gratdiff_gnss::signal::ionosphere_free_weights(any::<f64>(), any::<f64>());
}

fn gratdiff_gnss_sky() {
    match any::<ClockSource>() { ClockSource::Broadcast { .. } | ClockSource::Sp3 { .. } | ClockSource::None { .. } => () }
    implements!(ClockSource: Clone + Copy + Eq + PartialEq + Send + Sync + std::fmt::Debug);
    let it = any::<Sky>(); let _: (GpsTime, u32, Vec3, Vec3, Option<EarthOrientation>, ) = (it.time, it.orbit_id, it.sun_m, it.moon_m, it.earth_orientation, );
    let _: Sky = Sky::at(any::<GpsTime>(), any::<&Products>(), any::<Systems>());
    let _: Sky = Sky::of(any::<GpsTime>(), any::<Vec<SkySat>>(), any::<Option<EarthOrientation>>());
    let _: &[SkySat] = Sky::satellites(any::<&Sky>());
    let _: Result<&SkySat, Unusable> = Sky::get(any::<&Sky>(), any::<Sat>());
    implements!(Sky: Clone + Send + Sync + std::fmt::Debug);
    let _ = SkySat { sat: any::<Sat>(), position_m: any::<Vec3>(), velocity_m_s: any::<Vec3>(), acceleration_m_s2: any::<Vec3>(), attitude: any::<Attitude>(), antenna: any::<Option<std::sync::Arc<Antenna>>>(), clock_m: any::<f64>(), drift_m_s: any::<f64>(), clock_source: any::<ClockSource>(), clock_bands: any::<[u8; 2]>(), channel: any::<Option<i8>>(), orbit_sigma_m: any::<f64>(), precise: any::<bool>() };
    let _: Vec3 = SkySat::offset_m(any::<&SkySat>(), any::<u8>());
    let _: Vec3 = SkySat::phase_centre_m(any::<&SkySat>());
    implements!(SkySat: Clone + Send + Sync + std::fmt::Debug);
    match any::<Unusable>() { Unusable::NoOrbit { .. } | Unusable::Unhealthy { .. } | Unusable::NotSelected { .. } => () }
    implements!(Unusable: Clone + Copy + Eq + PartialEq + Send + Sync + std::error::Error + std::fmt::Debug + std::fmt::Display);
}

fn gratdiff_gnss_station() {
    let _: usize = gratdiff_gnss::station::MAX_NAME_BYTES;
    let _ = StationInfo { marker: any::<String>(), receiver: any::<String>(), antenna: any::<String>(), radome: any::<String>(), approximate_position_m: any::<Option<Vec3>>(), eccentricity_m: any::<Vec3>() };
    implements!(StationInfo: Clone + Default + PartialEq + Send + Sync + serde::Serialize + serde::de::DeserializeOwned + std::fmt::Debug);
}

fn gratdiff_gnss_time() {
    let _: i64 = gratdiff_gnss::time::BDT_FIRST_WEEK;
    let _ = Calendar { year: any::<i32>(), month: any::<u32>(), day: any::<u32>(), hour: any::<u32>(), minute: any::<u32>(), second: any::<f64>() };
    implements!(Calendar: Clone + Copy + PartialEq + Send + Sync + std::fmt::Debug);
    let _: f64 = gratdiff_gnss::time::GPS_MINUS_BDT_S;
    let _ = NotATime { 0: any::<String>() };
    implements!(NotATime: Clone + Eq + PartialEq + Send + Sync + std::error::Error + std::fmt::Debug + std::fmt::Display);
}

fn gratdiff_gnss_vtec() {
    let _ = PiercePoint { latitude_rad: any::<f64>(), longitude_rad: any::<f64>(), mapping: any::<f64>() };
    let _: Option<PiercePoint> = PiercePoint::of(any::<&Vec3>(), any::<&Vec3>(), any::<f64>());
    let _: f64 = PiercePoint::sun_fixed_longitude_rad(any::<&PiercePoint>(), any::<GpsTime>());
    implements!(PiercePoint: Clone + Copy + PartialEq + Send + Sync + std::fmt::Debug);
    let _: () = gratdiff_gnss::vtec::basis(any::<u8>(), any::<u8>(), any::<&PiercePoint>(), any::<GpsTime>(), any::<&mut Vec<f64>>());
    let _: f64 = gratdiff_gnss::vtec::delay_m_per_tecu(any::<f64>());
    let _: f64 = gratdiff_gnss::vtec::evaluate(any::<u8>(), any::<u8>(), any::<&[f64]>(), any::<&PiercePoint>(), any::<GpsTime>());
    let _: usize = gratdiff_gnss::vtec::terms(any::<u8>(), any::<u8>());
}

fn gratdiff_ingest_inputs() {
    { fn with<A2: FnOnce() -> Option<GpsTime> + 'static>() { let _: Result<Capture, gratdiff_gnss::file::FileError> = Capture::survey(any::<&std::path::Path>(), any::<Option<GpsTime>>(), any::<A2>()); } }
    let _: GpsTime = Capture::start(any::<&Capture>());
    let _: DateSource = Capture::date_source(any::<&Capture>());
    let _: Result<CaptureReader, gratdiff_gnss::file::FileError> = Capture::open(any::<&Capture>());
    implements!(Capture: Clone + Send + Sync + std::fmt::Debug);
    let _: Result<CaptureBytes, gratdiff_gnss::file::FileError> = CaptureBytes::open(any::<&std::path::Path>());
    let _: Result<Option<&[u8]>, gratdiff_gnss::file::FileError> = CaptureBytes::next_block(any::<&mut CaptureBytes>());
    implements!(CaptureBytes: Send);
    let _: Option<gratdiff_gnss::observation::Epoch> = CaptureReader::next_epoch(any::<&mut CaptureReader>());
    let _: &StationInfo = CaptureReader::info(any::<&CaptureReader>());
    let _: Vec<Ephemeris> = CaptureReader::take_ephemerides(any::<&mut CaptureReader>());
    let _: gratdiff_rtcm::Counts = CaptureReader::counts(any::<&CaptureReader>());
    let _: &mut Problems = CaptureReader::problems(any::<&mut CaptureReader>());
    implements!(CaptureReader: Send);
    match any::<DateSource>() { DateSource::Messages { .. } | DateSource::Given { .. } | DateSource::FileName { .. } | DateSource::OtherFiles { .. } | DateSource::FileTime { .. } => () }
    implements!(DateSource: Clone + Copy + Eq + PartialEq + Send + Sync + serde::Serialize + std::fmt::Debug);
    let _ = Inputs { product_files: any::<Vec<(FileKind, std::path::PathBuf)>>(), stations: any::<Vec<StationFiles>>(), ephemerides: any::<Vec<Ephemeris>>(), ignored: any::<Vec<gratdiff_gnss::file::FileError>>() };
    implements!(Inputs: Default + Send + Sync + std::fmt::Debug);
    let _: usize = gratdiff_ingest::inputs::MAX_FILES;
    let _: usize = gratdiff_ingest::inputs::MAX_STATIONS;
    let _: &StationName = StationFiles::name(any::<&StationFiles>());
    let _: &StationInfo = StationFiles::info(any::<&StationFiles>());
    let _: _ = StationFiles::paths(any::<&StationFiles>());
    let _: Option<f64> = StationFiles::interval_s(any::<&StationFiles>());
    let _: (Option<GpsTime>, Option<GpsTime>) = StationFiles::span(any::<&StationFiles>());
    let _: StationSource = StationFiles::open(any::<&StationFiles>());
    implements!(StationFiles: Clone + Send + Sync + std::fmt::Debug);
    let _: Option<gratdiff_gnss::observation::Epoch> = StationSource::next_epoch(any::<&mut StationSource>());
    let _: &StationInfo = StationSource::info(any::<&StationSource>());
    let _: Vec<gratdiff_gnss::file::FileError> = StationSource::take_problems(any::<&mut StationSource>());
    let _: Vec<Ephemeris> = StationSource::take_ephemerides(any::<&mut StationSource>());
    let _: std::collections::BTreeMap<&'static str, u64> = StationSource::fault_counts(any::<&mut StationSource>());
    implements!(StationSource: Send);
    let _: &str = gratdiff_ingest::inputs::UNRELATED;
    let _: Result<Inputs, gratdiff_gnss::file::FileError> = gratdiff_ingest::inputs::discover(any::<&[std::path::PathBuf]>());
    let _: Result<Inputs, gratdiff_gnss::file::FileError> = gratdiff_ingest::inputs::discover_near(any::<&[std::path::PathBuf]>(), any::<Option<GpsTime>>());
}

fn gratdiff_ingest_model() {
    let _ = gratdiff_ingest::model::CheckpointError::Version { 0: any::<u8>() };
    let _ = gratdiff_ingest::model::CheckpointError::OtherStation { 0: any::<StationName>() };
    match any::<gratdiff_ingest::model::CheckpointError>() { gratdiff_ingest::model::CheckpointError::Damaged { .. } | gratdiff_ingest::model::CheckpointError::Version { .. } | gratdiff_ingest::model::CheckpointError::OtherStation { .. } => () }
    implements!(gratdiff_ingest::model::CheckpointError: Clone + Eq + PartialEq + Send + Sync + std::error::Error + std::fmt::Debug + std::fmt::Display);
    let it = any::<ModelSettings>(); let _: (Systems, f64, Option<Vec3>, Option<(String, String)>, Option<Vec3>, bool, f64, f64, f64, f64, bool, f64, ) = (it.systems, it.elevation_mask_rad, it.position_m, it.antenna, it.eccentricity_m, it.moving, it.phase_sigma_m, it.code_ratio, it.glonass_code_ratio, it.distrusted_sigma_m, it.geostationary, it.max_gap_s, );
    implements!(ModelSettings: Clone + Default + PartialEq + Send + Sync + std::fmt::Debug);
    let _: Vec<u8> = Modeller::checkpoint(any::<&Modeller>());
    let _: Result<(), gratdiff_ingest::model::CheckpointError> = Modeller::restore(any::<&mut Modeller>(), any::<&[u8]>());
    let _: Modeller = Modeller::new(any::<StationName>(), any::<ModelSettings>());
    let _: &StationName = Modeller::name(any::<&Modeller>());
    let _: () = Modeller::linearise_at(any::<&mut Modeller>(), any::<Vec3>());
    let _: () = Modeller::skip(any::<&mut Modeller>(), any::<&gratdiff_gnss::observation::Epoch>());
    let _: StationModel = Modeller::model(any::<&mut Modeller>(), any::<&gratdiff_gnss::observation::Epoch>(), any::<&StationInfo>(), any::<&Sky>(), any::<&Products>());
    implements!(Modeller: Clone + Send + Sync + std::fmt::Debug);
}

fn gratdiff_monitor_compare() {
    let _ = ClockArc { sat: any::<Sat>(), errors_ns: any::<Vec<(GpsTime, f64)>>(), absolute_ns: any::<Vec<f64>>() };
    let _: f64 = ClockArc::length_s(any::<&ClockArc>());
    let _: f64 = ClockArc::std_ns(any::<&ClockArc>());
    implements!(ClockArc: Clone + PartialEq + Send + Sync + std::fmt::Debug);
    let _ = CompareError::Empty { 0: any::<&'static str>() };
    let _ = CompareError::NoCommonEpoch { estimate: any::<[GpsTime; 2]>(), reference: any::<[GpsTime; 2]>() };
    match any::<CompareError>() { CompareError::Empty { .. } | CompareError::NoCommonEpoch { .. } | CompareError::NoCommonSystem { .. } => () }
    implements!(CompareError: Clone + PartialEq + Send + Sync + std::error::Error + std::fmt::Debug + std::fmt::Display);
    let _ = Comparison { version: any::<u32>(), from: any::<GpsTime>(), until: any::<GpsTime>(), min_arc_s: any::<f64>(), systems: any::<std::collections::BTreeMap<char, gratdiff_monitor::compare::Score>>(), satellites: any::<std::collections::BTreeMap<Sat, gratdiff_monitor::compare::Score>>(), arcs: any::<Vec<ClockArc>>() };
    implements!(Comparison: Clone + PartialEq + Send + Sync + serde::Serialize + std::fmt::Debug + std::fmt::Display);
    let _ = gratdiff_monitor::compare::Score { availability: any::<f64>(), scored: any::<f64>(), arcs: any::<usize>(), median_std_ns: any::<Option<f64>>(), p90_std_ns: any::<Option<f64>>(), median_abs_ns: any::<Option<f64>>() };
    implements!(gratdiff_monitor::compare::Score: Clone + Copy + Default + PartialEq + Send + Sync + serde::Serialize + std::fmt::Debug);
    let it = any::<gratdiff_monitor::compare::Settings>(); let _: (Option<f64>, Option<f64>, ) = (it.warm_up_s, it.min_arc_s, );
    implements!(gratdiff_monitor::compare::Settings: Clone + Copy + Default + PartialEq + Send + Sync + std::fmt::Debug);
    let _: u32 = gratdiff_monitor::compare::VERSION;
    let _: Result<Comparison, CompareError> = gratdiff_monitor::compare::compare(any::<&ClockSeries>(), any::<&ClockSeries>(), any::<gratdiff_monitor::compare::Settings>());
    let _: Result<Parsed<ClockSeries>, gratdiff_gnss::file::FileError> = gratdiff_monitor::compare::read_clocks(any::<&std::path::Path>());
}

fn gratdiff_monitor_plot() {
    { fn with<A0: Into<String> + 'static>() { let _: Axis = Axis::linear(any::<A0>()); } }
    { fn with<A0: Into<String> + 'static>() { let _: Axis = Axis::log(any::<A0>()); } }
    let _: Axis = Axis::time();
    let _: Axis = Axis::range(any::<Axis>(), any::<f64>(), any::<f64>());
    implements!(Axis: Clone + Send + Sync + std::fmt::Debug);
    { fn with<A0: Into<String> + 'static>() { let _: LineChart = LineChart::new(any::<A0>(), any::<Axis>(), any::<Axis>()); } }
    let _: LineChart = LineChart::half(any::<LineChart>());
    let _: LineChart = LineChart::series(any::<LineChart>(), any::<Series>());
    { fn with<A1: IntoIterator<Item = Series> + 'static>() { let _: LineChart = LineChart::all(any::<LineChart>(), any::<A1>()); } }
    { fn with<A2: Into<String> + 'static>() { let _: LineChart = LineChart::level(any::<LineChart>(), any::<f64>(), any::<A2>()); } }
    implements!(LineChart: Clone + Send + Sync + std::fmt::Debug + std::fmt::Display);
    { fn with<A0: Into<String> + 'static>() { let _: gratdiff_monitor::plot::Map = gratdiff_monitor::plot::Map::new(any::<A0>()); } }
    { fn with<A2: Into<String> + 'static>() { let _: gratdiff_monitor::plot::Map = gratdiff_monitor::plot::Map::legend(any::<gratdiff_monitor::plot::Map>(), any::<Tone>(), any::<A2>()); } }
    { fn with<A1: Into<String> + 'static>() { let _: () = gratdiff_monitor::plot::Map::station(any::<&mut gratdiff_monitor::plot::Map>(), any::<A1>(), any::<&Vec3>(), any::<Tone>()); } }
    let _: () = gratdiff_monitor::plot::Map::link(any::<&mut gratdiff_monitor::plot::Map>(), any::<&Vec3>(), any::<&Vec3>());
    let _: () = gratdiff_monitor::plot::Map::toned_link(any::<&mut gratdiff_monitor::plot::Map>(), any::<&Vec3>(), any::<&Vec3>(), any::<Tone>());
    implements!(gratdiff_monitor::plot::Map: Clone + Default + Send + Sync + std::fmt::Debug + std::fmt::Display);
    let _: Page = Page::new(any::<&str>());
    let _: &mut Page = Page::refresh_every(any::<&mut Page>(), any::<u32>());
    { fn with<A1: std::fmt::Display + 'static>() { let _: &mut Page = Page::add(any::<&mut Page>(), any::<A1>()); } }
    let _: &mut Page = Page::lead(any::<&mut Page>(), any::<&str>());
    let _: &mut Page = Page::heading(any::<&mut Page>(), any::<&str>());
    let _: &mut Page = Page::paragraph(any::<&mut Page>(), any::<&str>());
    // Its bounds cannot be spelled: Page::tiles
    { fn with<A1: IntoIterator<Item: std::fmt::Display + 'static> + 'static>() { let _: &mut Page = Page::columns(any::<&mut Page>(), any::<A1>()); } }
    { fn with<A2: std::fmt::Display + 'static>() { let _: &mut Page = Page::folded(any::<&mut Page>(), any::<&str>(), any::<A2>()); } }
    implements!(Page: Clone + Send + Sync + std::fmt::Debug + std::fmt::Display);
    { fn with<A0: Into<String> + 'static, A1: IntoIterator<Item = (f64, f64)> + 'static>() { let _: Series = Series::line(any::<A0>(), any::<A1>()); } }
    { fn with<A0: Into<String> + 'static, A1: IntoIterator<Item = (f64, f64)> + 'static>() { let _: Series = Series::dots(any::<A0>(), any::<A1>()); } }
    let _: Series = Series::dashed(any::<Series>());
    let _: Series = Series::thin(any::<Series>());
    let _: Series = Series::colour(any::<Series>(), any::<usize>());
    implements!(Series: Clone + Send + Sync + std::fmt::Debug);
    { fn with<A0: Into<String> + 'static>() { let _: Strips = Strips::new(any::<A0>(), any::<Axis>()); } }
    { fn with<A2: Into<String> + 'static>() { let _: Strips = Strips::legend(any::<Strips>(), any::<Tone>(), any::<A2>()); } }
    { fn with<A1: Into<String> + 'static, A2: IntoIterator<Item = (f64, f64, Tone)> + 'static>() { let _: () = Strips::row(any::<&mut Strips>(), any::<A1>(), any::<A2>()); } }
    implements!(Strips: Clone + Send + Sync + std::fmt::Debug + std::fmt::Display);
    { fn with<A0: IntoIterator<Item: std::string::ToString + 'static> + 'static>() { let _: Table = Table::new(any::<A0>()); } }
    { fn with<A1: IntoIterator<Item: std::string::ToString + 'static> + 'static>() { let _: () = Table::row(any::<&mut Table>(), any::<A1>()); } }
    { fn with<A2: IntoIterator<Item: std::string::ToString + 'static> + 'static>() { let _: () = Table::toned_row(any::<&mut Table>(), any::<Tone>(), any::<A2>()); } }
    implements!(Table: Clone + Send + Sync + std::fmt::Debug + std::fmt::Display);
    match any::<Tone>() { Tone::Plain { .. } | Tone::Good { .. } | Tone::Warning { .. } | Tone::Bad { .. } | Tone::Muted { .. } => () }
    let _: &'static str = Tone::class(any::<Tone>());
    implements!(Tone: Clone + Copy + Default + Eq + PartialEq + Send + Sync + std::fmt::Debug);
    let _: String = gratdiff_monitor::plot::escape(any::<&str>());
    let _: f64 = gratdiff_monitor::plot::seconds(any::<GpsTime>());
}

fn gratdiff_monitor_record() {
    let _ = ConvergenceSummary { mean_rounds: any::<Option<f64>>(), largest_spread_m: any::<f64>(), messages_received: any::<u64>(), messages_lost: any::<u64>() };
    implements!(ConvergenceSummary: Clone + PartialEq + Send + Sync + serde::Serialize + std::fmt::Debug);
    let _ = gratdiff_monitor::record::Finding { kind: any::<FaultKind>(), notable: any::<bool>(), station: any::<Option<StationName>>(), sat: any::<Option<Sat>>(), epochs: any::<u64>(), first: any::<GpsTime>(), last: any::<GpsTime>(), size_m: any::<Option<f64>>() };
    let _: String = gratdiff_monitor::record::Finding::subject(any::<&gratdiff_monitor::record::Finding>());
    implements!(gratdiff_monitor::record::Finding: Clone + PartialEq + Send + Sync + serde::Serialize + std::fmt::Debug);
    let _ = gratdiff_monitor::record::Position { ecef_m: any::<[f64; 3]>(), latitude_deg: any::<f64>(), longitude_deg: any::<f64>(), height_m: any::<f64>(), estimated_sigma_m: any::<Option<f64>>() };
    implements!(gratdiff_monitor::record::Position: Clone + PartialEq + Send + Sync + serde::Serialize + std::fmt::Debug);
    let it = any::<Record>(); let _: (gratdiff_monitor::record::Summary, ) = (it.summary, );
    let _: _ = Record::summary_json(any::<&Record>());
    let _: String = Record::report_html(any::<&Record>(), any::<&str>());
    implements!(Record: Send + Sync);
    let _: Recorder = Recorder::new(any::<f64>());
    let _: () = Recorder::station(any::<&mut Recorder>(), any::<&StationName>(), any::<Option<Vec3>>());
    { fn with<A2: Into<String> + 'static>() { let _: () = Recorder::left_out(any::<&mut Recorder>(), any::<&StationName>(), any::<A2>()); } }
    let _: () = Recorder::problem(any::<&mut Recorder>(), any::<gratdiff_gnss::file::FileError>());
    { fn with<A1: Into<String> + 'static>() { let _: () = Recorder::warning(any::<&mut Recorder>(), any::<A1>()); } }
    let _: () = Recorder::compared(any::<&mut Recorder>(), any::<Comparison>());
    let _: Vec<Fault> = Recorder::epoch(any::<&mut Recorder>(), any::<&Agreed>(), any::<&Batch>());
    let _: Record = Recorder::finish(any::<Recorder>());
    implements!(Recorder: Send + Sync);
    let _ = SatelliteSummary { sat: any::<Sat>(), left_out: any::<Option<&'static str>>(), epochs_published: any::<u64>(), epochs_corrected: any::<u64>(), availability: any::<f64>(), mean_sigma_m: any::<Option<f64>>(), withheld: any::<std::collections::BTreeMap<Withheld, u64>>(), faults: any::<std::collections::BTreeMap<FaultKind, u64>>() };
    implements!(SatelliteSummary: Clone + PartialEq + Send + Sync + serde::Serialize + std::fmt::Debug);
    let it = any::<StationSummary>(); let _: (StationName, Option<String>, u64, u64, Option<GpsTime>, Option<GpsTime>, Option<gratdiff_monitor::record::Position>, Option<f64>, Option<f64>, std::collections::BTreeMap<FaultKind, u64>, ) = (it.name, it.left_out, it.epochs_observed, it.epochs_used, it.first_used, it.last_used, it.position, it.code_residual_m, it.phase_residual_m, it.faults, );
    implements!(StationSummary: Clone + PartialEq + Send + Sync + serde::Serialize + std::fmt::Debug);
    let _ = gratdiff_monitor::record::Summary { version: any::<u32>(), software: any::<&'static str>(), first_epoch: any::<Option<GpsTime>>(), last_epoch: any::<Option<GpsTime>>(), interval_s: any::<f64>(), epochs: any::<u64>(), epochs_published: any::<u64>(), systems: any::<Vec<SystemSummary>>(), convergence: any::<ConvergenceSummary>(), stations: any::<Vec<StationSummary>>(), satellites: any::<Vec<SatelliteSummary>>(), findings: any::<Vec<gratdiff_monitor::record::Finding>>(), warnings: any::<Vec<String>>(), problems: any::<Vec<gratdiff_gnss::file::FileError>>(), more_problems: any::<u64>(), comparison: any::<Option<Comparison>>() };
    let _: _ = gratdiff_monitor::record::Summary::stations_used(any::<&gratdiff_monitor::record::Summary>());
    implements!(gratdiff_monitor::record::Summary: Clone + PartialEq + Send + Sync + serde::Serialize + std::fmt::Debug + std::fmt::Display);
    let _ = SystemSummary { system: any::<System>(), satellites: any::<usize>(), mean_published: any::<f64>(), mean_corrected: any::<f64>(), mean_sigma_m: any::<Option<f64>>(), code_residual_m: any::<Option<f64>>(), phase_residual_m: any::<Option<f64>>() };
    implements!(SystemSummary: Clone + PartialEq + Send + Sync + serde::Serialize + std::fmt::Debug);
    let _: u32 = gratdiff_monitor::record::VERSION;
    let _: bool = gratdiff_monitor::record::is_notable(any::<FaultKind>());
}

fn gratdiff_monitor_rover() {
    let _ = Accuracy { epochs: any::<usize>(), horizontal_m: any::<f64>(), vertical_m: any::<f64>() };
    implements!(Accuracy: Clone + Copy + PartialEq + Send + Sync + serde::Serialize + std::fmt::Debug + std::fmt::Display);
    let _ = Fix { position_m: any::<Vec3>(), ambiguities: any::<usize>(), ratio: any::<f64>() };
    implements!(Fix: Clone + Copy + PartialEq + Send + Sync + std::fmt::Debug);
    let _ = Fractions { sat: any::<Sat>(), since: any::<GpsTime>(), until: any::<GpsTime>(), wide_lane_cycles: any::<Option<f64>>(), narrow_lane_cycles: any::<Option<f64>>() };
    implements!(Fractions: Clone + Copy + PartialEq + Send + Sync + serde::Serialize + std::fmt::Debug);
    let _ = Integerness { long_arcs: any::<usize>(), wide_lanes: any::<usize>(), wide_lanes_near: any::<usize>(), narrow_lanes: any::<usize>(), narrow_lanes_near: any::<usize>() };
    implements!(Integerness: Clone + Copy + Default + PartialEq + Send + Sync + serde::Serialize + std::fmt::Debug);
    let _: Log = Log::new(any::<StationName>());
    let _: () = Log::add(any::<&mut Log>(), any::<&Result<gratdiff_monitor::rover::Position, Unsolved>>());
    let _: &std::collections::BTreeMap<Unsolved, u64> = Log::unsolved(any::<&Log>());
    let _: String = Log::csv(any::<&Log>());
    let _: String = Log::html(any::<&Log>(), any::<&gratdiff_monitor::rover::Score>());
    let _: Option<gratdiff_monitor::rover::Score> = Log::score(any::<&Log>(), any::<Option<Vec3>>(), any::<MessageCounts>());
    implements!(Log: Clone + Send + Sync + std::fmt::Debug);
    let _ = MessageCounts { corrections: any::<u64>(), ephemerides: any::<u64>(), unrelated: any::<u64>(), damaged: any::<u64>(), overflowed: any::<u64>() };
    implements!(MessageCounts: Clone + Copy + Default + Eq + PartialEq + Send + Sync + serde::Serialize + std::fmt::Debug);
    let _ = gratdiff_monitor::rover::Position { time: any::<GpsTime>(), started: any::<GpsTime>(), first_fix: any::<Option<GpsTime>>(), float_m: any::<Vec3>(), sigma_m: any::<f64>(), fix: any::<Option<Fix>>(), zenith_delay_m: any::<f64>(), satellites: any::<usize>(), fractions: any::<Vec<Fractions>>(), faults: any::<Vec<Fault>>() };
    let _: Vec3 = gratdiff_monitor::rover::Position::best_m(any::<&gratdiff_monitor::rover::Position>());
    implements!(gratdiff_monitor::rover::Position: Clone + PartialEq + Send + Sync + std::fmt::Debug);
    let _: Rover = Rover::new(any::<StationName>(), any::<RoverSettings>(), any::<&Products>());
    let _: () = Rover::push_corrections(any::<&mut Rover>(), any::<&[u8]>(), any::<GpsTime>());
    { fn with<E: 'static, A2: FnMut(&mut [u8]) -> Result<usize, E> + 'static>() { let _: Result<(), E> = Rover::read_corrections::<E>(any::<&mut Rover>(), any::<GpsTime>(), any::<A2>()); } }
    let _: () = Rover::cut_corrections(any::<&mut Rover>());
    let _: Option<GpsTime> = Rover::latest_correction(any::<&Rover>());
    let _: MessageCounts = Rover::message_counts(any::<&Rover>());
    let _: () = Rover::add_ephemeris(any::<&mut Rover>(), any::<Ephemeris>());
    let _: GpsTime = Rover::nominal_time(any::<&gratdiff_gnss::observation::Epoch>());
    let _: Result<gratdiff_monitor::rover::Position, Unsolved> = Rover::solve(any::<&mut Rover>(), any::<&gratdiff_gnss::observation::Epoch>(), any::<&StationInfo>());
    implements!(Rover: Send + Sync);
    let it = any::<RoverSettings>(); let _: (ModelSettings, bool, Option<f64>, ) = (it.model, it.fix, it.restart_s, );
    implements!(RoverSettings: Clone + Default + PartialEq + Send + Sync + std::fmt::Debug);
    let _ = gratdiff_monitor::rover::Run { started: any::<GpsTime>(), epochs: any::<usize>(), convergence_s: any::<Option<f64>>(), first_fix_s: any::<Option<f64>>(), fixed_epochs: any::<usize>(), wrong_fixes: any::<usize>(), last_error_m: any::<Vec3>() };
    implements!(gratdiff_monitor::rover::Run: Clone + PartialEq + Send + Sync + serde::Serialize + std::fmt::Debug);
    let _ = gratdiff_monitor::rover::Score { version: any::<u32>(), station: any::<StationName>(), reference_m: any::<Vec3>(), reference_known: any::<bool>(), solved_epochs: any::<usize>(), unsolved_epochs: any::<std::collections::BTreeMap<Unsolved, u64>>(), forgotten_epochs: any::<u64>(), median_convergence_s: any::<Option<f64>>(), median_first_fix_s: any::<Option<f64>>(), fixed_runs: any::<usize>(), fix_rate: any::<f64>(), wrong_fixes: any::<usize>(), float_after_convergence: any::<Option<Accuracy>>(), fixed: any::<Option<Accuracy>>(), best_after_first_fix: any::<Option<Accuracy>>(), float_after_first_fix: any::<Option<Accuracy>>(), integerness: any::<std::collections::BTreeMap<System, Integerness>>(), messages: any::<MessageCounts>(), faults: any::<std::collections::BTreeMap<FaultKind, u64>>(), runs: any::<Vec<gratdiff_monitor::rover::Run>>(), arcs: any::<Vec<Fractions>>() };
    implements!(gratdiff_monitor::rover::Score: Clone + PartialEq + Send + Sync + serde::Serialize + std::fmt::Debug + std::fmt::Display);
    match any::<Unsolved>() { Unsolved::NoCorrections { .. } | Unsolved::TooFewSatellites { .. } | Unsolved::OutOfOrder { .. } => () }
    implements!(Unsolved: Clone + Copy + Eq + Ord + PartialEq + PartialOrd + Send + Sync + serde::Serialize + std::error::Error + std::fmt::Debug + std::fmt::Display);
    let _: bool = gratdiff_monitor::rover::is_wrong_fix(any::<&Vec3>());
}

fn gratdiff_node_agent() {
    let _ = Action::Send { to: any::<Vec<StationName>>(), round: any::<std::sync::Arc<Round>>() };
    let _ = Action::Publish { 0: any::<std::sync::Arc<Solution>>() };
    match any::<Action>() { Action::Send { .. } | Action::Publish { .. } => () }
    implements!(Action: Clone + Send + Sync + std::fmt::Debug);
    let _: Agent = Agent::new(any::<AgentSettings>());
    let _: &StationName = Agent::station(any::<&Agent>());
    let _: Vec<Action> = Agent::on_model(any::<&mut Agent>(), any::<StationModel>(), any::<std::time::Duration>());
    let _: Vec<Action> = Agent::on_no_model(any::<&mut Agent>(), any::<GpsTime>(), any::<std::time::Duration>());
    let _: Vec<Action> = Agent::on_round(any::<&mut Agent>(), any::<std::sync::Arc<Round>>(), any::<std::time::Duration>());
    { fn with<A1: IntoIterator<Item = std::sync::Arc<Round>> + 'static>() { let _: Vec<Action> = Agent::on_rounds(any::<&mut Agent>(), any::<A1>(), any::<std::time::Duration>()); } }
    let _: Vec<Action> = Agent::on_timer(any::<&mut Agent>(), any::<std::time::Duration>());
    let _: Option<std::time::Duration> = Agent::next_deadline(any::<&Agent>());
    let _: () = Agent::set_roster(any::<&mut Agent>(), any::<std::sync::Arc<Roster>>());
    let _: Vec<StationName> = Agent::take_missed(any::<&mut Agent>());
    let _: u64 = Agent::take_unused_models(any::<&mut Agent>());
    let _: Vec<u8> = Agent::checkpoint(any::<&Agent>());
    let _: Result<(), gratdiff_node_agent::CheckpointError> = Agent::restore(any::<&mut Agent>(), any::<&[u8]>());
    implements!(Agent: Send + Sync + std::fmt::Debug);
    let it = any::<AgentSettings>(); let _: (StationName, std::sync::Arc<Roster>, gratdiff_node_agent::Rule, usize, f64, std::time::Duration, std::time::Duration, Tuning, ) = (it.station, it.roster, it.rule, it.scalar_rounds, it.interval_s, it.model_wait, it.round_wait, it.tuning, );
    let _: AgentSettings = AgentSettings::new(any::<StationName>(), any::<std::sync::Arc<Roster>>(), any::<f64>());
    implements!(AgentSettings: Clone + Send + Sync + std::fmt::Debug);
    let _: Central = Central::new(any::<&[StationName]>(), any::<Tuning>());
    let _: Vec<std::sync::Arc<Solution>> = Central::solve(any::<&mut Central>(), any::<GpsTime>(), any::<Vec<Option<StationModel>>>());
    implements!(Central: Send + Sync + std::fmt::Debug);
    let _ = gratdiff_node_agent::CheckpointError::Version { 0: any::<u16>() };
    let _ = gratdiff_node_agent::CheckpointError::Station { 0: any::<StationName>() };
    match any::<gratdiff_node_agent::CheckpointError>() { gratdiff_node_agent::CheckpointError::Foreign { .. } | gratdiff_node_agent::CheckpointError::Version { .. } | gratdiff_node_agent::CheckpointError::Damaged { .. } | gratdiff_node_agent::CheckpointError::Station { .. } => () }
    implements!(gratdiff_node_agent::CheckpointError: Clone + Eq + PartialEq + Send + Sync + std::error::Error + std::fmt::Debug + std::fmt::Display);
    let _: Lockstep = Lockstep::new(any::<&AgentSettings>());
    let _: Vec<std::sync::Arc<Solution>> = Lockstep::solve(any::<&mut Lockstep>(), any::<GpsTime>(), any::<Models>());
    { fn with<A3: FnMut(std::sync::Arc<Round>) -> std::sync::Arc<Round> + 'static>() { let _: Vec<std::sync::Arc<Solution>> = Lockstep::solve_through(any::<&mut Lockstep>(), any::<GpsTime>(), any::<Models>(), any::<A3>()); } }
    let _: Vec<Vec<std::sync::Arc<Solution>>> = Lockstep::solve_all(any::<&mut Lockstep>(), any::<Vec<(GpsTime, Models)>>());
    implements!(Lockstep: Send + Sync + std::fmt::Debug);
    let _: Result<Roster, RosterError> = Roster::new(any::<Vec<StationName>>());
    let _: Result<Roster, RosterError> = Roster::by_region(any::<Vec<(StationName, Option<Vec3>)>>());
    let _: Result<Roster, RosterError> = Roster::with_schedule(any::<&[StationName]>(), any::<Schedule>());
    let _: &[StationName] = Roster::stations(any::<&Roster>());
    let _: Option<usize> = Roster::place(any::<&Roster>(), any::<&StationName>());
    let _: &Schedule = Roster::schedule(any::<&Roster>());
    let _: usize = Roster::rounds(any::<&Roster>());
    implements!(Roster: Send + Sync + std::fmt::Debug);
    let _ = RosterError::Size { 0: any::<usize>() };
    let _ = RosterError::Duplicate { 0: any::<StationName>() };
    let _ = RosterError::NotScheduled { 0: any::<StationName>() };
    let _ = RosterError::Schedule { 0: any::<String>() };
    match any::<RosterError>() { RosterError::Size { .. } | RosterError::Duplicate { .. } | RosterError::NotScheduled { .. } | RosterError::Schedule { .. } => () }
    implements!(RosterError: Clone + Eq + PartialEq + Send + Sync + std::error::Error + std::fmt::Debug + std::fmt::Display);
    match any::<gratdiff_node_agent::Rule>() { gratdiff_node_agent::Rule::Curvature { .. } | gratdiff_node_agent::Rule::Scalar { .. } => () }
    implements!(gratdiff_node_agent::Rule: Clone + Copy + Default + Eq + PartialEq + Send + Sync + serde::Serialize + serde::de::DeserializeOwned + std::fmt::Debug);
    let it = any::<Tuning>(); let _: (f64, f64, f64, f64, f64, f64, f64, f64, ) = (it.zenith_walk_m_sqrt_h, it.ambiguity_walk_m_sqrt_h, it.system_walk_m_sqrt_h, it.kept_uncertainty, it.settle_s, it.outlier_sigmas, it.tie_sigma_m, it.quorum, );
    implements!(Tuning: Clone + Default + PartialEq + Send + Sync + std::fmt::Debug);
}

fn gratdiff_node_agent_diffusion() {
    { fn with<E: gratdiff_wire::term::Entry + 'static>() { let _: CurvatureNode<E> = CurvatureNode::<E>::new(any::<Term<E>>()); } }
    { fn with<E: gratdiff_wire::term::Entry + 'static>() { let _: &Term<E> = CurvatureNode::<E>::message(any::<&CurvatureNode<E>>()); } }
    { fn with<E: gratdiff_wire::term::Entry + 'static>() { let _: () = CurvatureNode::<E>::combine(any::<&mut CurvatureNode<E>>(), any::<&[(f64, &Term<E>)]>()); } }
    { fn with<E: gratdiff_wire::term::Entry + 'static>() { let _: bool = CurvatureNode::<E>::step(any::<&mut CurvatureNode<E>>()); } }
    let _ = Minimum { unknowns: any::<Vec<Unknown>>(), values: any::<Vec<f64>>(), covariance: any::<nalgebra::DMatrix<f64>>() };
    { fn with<E: gratdiff_wire::term::Entry + 'static>() { let _: Option<Minimum> = Minimum::of::<E>(any::<&Term<E>>(), any::<f64>()); } }
    let _: Option<usize> = Minimum::place(any::<&Minimum>(), any::<Unknown>());
    implements!(Minimum: Send + Sync);
    let _: ScalarNode = ScalarNode::new(any::<&Term<f64>>(), any::<std::sync::Arc<[Unknown]>>(), any::<Vec<f64>>(), any::<Vec<f64>>());
    let _: &[f64] = ScalarNode::estimate(any::<&ScalarNode>());
    let _: &[f64] = ScalarNode::tracker(any::<&ScalarNode>());
    let _: ScalarStep = ScalarNode::send(any::<&mut ScalarNode>(), any::<usize>());
    let _: () = ScalarNode::combine(any::<&mut ScalarNode>(), any::<usize>(), any::<f64>(), any::<&[(usize, f64, &ScalarStep)]>());
    implements!(ScalarNode: Clone + Send + Sync + std::fmt::Debug);
    { fn with<A0: IntoIterator<Item = &'static Term<f64>> + 'static>() { let _: Option<Minimum> = gratdiff_node_agent::diffusion::central(any::<A0>()); } }
    { fn with<E: gratdiff_wire::term::Entry + 'static>() { let _: Term<E> = gratdiff_node_agent::diffusion::mix::<E>(any::<&[(f64, &Term<E>)]>()); } }
    let _: Vec<usize> = gratdiff_node_agent::diffusion::places(any::<&[Unknown]>(), any::<&[Unknown]>());
}

fn gratdiff_ntrip() {
    { fn with<A0: Into<String> + 'static>() { let _: Result<Account, BadHash> = Account::new(any::<A0>(), any::<&str>()); } }
    implements!(Account: Clone + Send + Sync + std::fmt::Debug);
    let _ = Backoff { first: any::<std::time::Duration>(), longest: any::<std::time::Duration>() };
    implements!(Backoff: Clone + Copy + Default + Eq + PartialEq + Send + Sync + std::fmt::Debug);
    let _ = BadHash {  };
    implements!(BadHash: Clone + Copy + Eq + PartialEq + Send + Sync + std::error::Error + std::fmt::Debug + std::fmt::Display);
    implements!(BadUrl: Clone + Copy + Eq + PartialEq + Send + Sync + std::error::Error + std::fmt::Debug + std::fmt::Display);
    let _: Result<Caster, CasterError> = Caster::bind(any::<std::net::SocketAddr>(), any::<&[Mountpoint]>(), any::<CasterSettings>());
    let _: std::net::SocketAddr = Caster::address(any::<&Caster>());
    let _: () = awaited(Caster::run(any::<Caster>(), any::<tokio_util::sync::CancellationToken>()));
    implements!(Caster: Send + Sync);
    let _ = CasterError::Listen { address: any::<std::net::SocketAddr>(), cause: any::<std::io::Error>() };
    let _ = CasterError::Mountpoint { 0: any::<String>() };
    let _ = CasterError::User { 0: any::<String>() };
    match any::<CasterError>() { CasterError::Listen { .. } | CasterError::Mountpoint { .. } | CasterError::User { .. } => () }
    implements!(CasterError: Send + Sync + std::error::Error + std::fmt::Debug + std::fmt::Display);
    let it = any::<CasterSettings>(); let _: (Vec<Account>, Option<TlsIdentity>, Limits, ) = (it.accounts, it.tls, it.limits, );
    implements!(CasterSettings: Clone + Default + Send + Sync + std::fmt::Debug);
    let _: Client = Client::start(any::<Remote>());
    let _: Event = awaited(Client::next(any::<&mut Client>()));
    implements!(Client: Send + Sync + std::fmt::Debug);
    let _ = Event::Data { 0: any::<bytes::Bytes>() };
    let _ = Event::Lost { error: any::<LinkError>(), retry_in: any::<std::time::Duration>() };
    match any::<Event>() { Event::Connected { .. } | Event::Data { .. } | Event::Lost { .. } => () }
    implements!(Event: Send + Sync + std::fmt::Debug);
    let it = any::<Limits>(); let _: (usize, usize, usize, std::time::Duration, std::time::Duration, ) = (it.max_connections, it.max_connections_per_address, it.max_request_bytes, it.request_timeout, it.write_timeout, );
    implements!(Limits: Clone + Copy + Default + Eq + PartialEq + Send + Sync + std::fmt::Debug);
    let _ = LinkError::Io { 0: any::<std::io::Error>() };
    let _ = LinkError::Tls { 0: any::<TlsError>() };
    let _ = LinkError::NoAnswer { 0: any::<std::time::Duration>() };
    let _ = LinkError::Idle { 0: any::<std::time::Duration>() };
    let _ = LinkError::Status { 0: any::<u16>() };
    let _ = LinkError::Reply { 0: any::<BadReply>() };
    let _ = LinkError::Chunk { 0: any::<BadChunk>() };
    let _ = LinkError::SourcetableTooLong { 0: any::<usize>() };
    match any::<LinkError>() { LinkError::Io { .. } | LinkError::Tls { .. } | LinkError::NoAnswer { .. } | LinkError::Idle { .. } | LinkError::Closed { .. } | LinkError::Unauthorised { .. } | LinkError::NoMountpoint { .. } | LinkError::Status { .. } | LinkError::Reply { .. } | LinkError::Chunk { .. } | LinkError::NoSourcetable { .. } | LinkError::SourcetableTooLong { .. } | LinkError::TooSlow { .. } | LinkError::UnsendablePassword { .. } => () }
    let _: bool = LinkError::is_refusal(any::<&LinkError>());
    implements!(LinkError: From<BadChunk> + From<BadReply> + From<TlsError> + From<std::io::Error> + Send + Sync + std::error::Error + std::fmt::Debug + std::fmt::Display);
    { fn with<A0: Into<String> + 'static, A1: Into<String> + 'static>() { let _: gratdiff_ntrip::Login = gratdiff_ntrip::Login::new(any::<A0>(), any::<A1>()); } }
    let _: &str = gratdiff_ntrip::Login::user(any::<&gratdiff_ntrip::Login>());
    let _: &str = gratdiff_ntrip::Login::expose_password(any::<&gratdiff_ntrip::Login>());
    implements!(gratdiff_ntrip::Login: Clone + Eq + PartialEq + Send + Sync + std::fmt::Debug);
    let _: usize = Mountpoint::MAX_BACKLOG;
    let _: Mountpoint = Mountpoint::new(any::<StreamEntry>());
    let _: &StreamEntry = Mountpoint::entry(any::<&Mountpoint>());
    { fn with<A1: AsRef<[u8]> + 'static>() { let _: () = Mountpoint::send(any::<&Mountpoint>(), any::<A1>()); } }
    { fn with<A1: AsRef<[u8]> + 'static>() { let _: () = Mountpoint::set_greeting(any::<&Mountpoint>(), any::<A1>()); } }
    let _: usize = Mountpoint::clients(any::<&Mountpoint>());
    let _: () = awaited(Mountpoint::wait_for_clients(any::<&Mountpoint>(), any::<usize>()));
    let _: usize = Mountpoint::backlog(any::<&Mountpoint>());
    implements!(Mountpoint: Clone + Send + Sync + std::fmt::Debug);
    match any::<Protocol>() { Protocol::Ntrip { .. } | Protocol::NtripTls { .. } | Protocol::Tcp { .. } => () }
    implements!(Protocol: Clone + Copy + Eq + PartialEq + Send + Sync + std::fmt::Debug);
    let _ = Remote { url: any::<StreamUrl>(), version: any::<Version>(), roots: any::<TlsRoots>(), connect_timeout: any::<std::time::Duration>(), idle_timeout: any::<std::time::Duration>(), backoff: any::<Backoff>() };
    let _: Remote = Remote::new(any::<StreamUrl>());
    implements!(Remote: Clone + Send + Sync + std::fmt::Debug);
    let _ = StreamEntry { mountpoint: any::<String>(), identifier: any::<String>(), format: any::<String>(), format_details: any::<String>(), carrier: any::<u8>(), systems: any::<String>(), network: any::<String>(), country: any::<String>(), latitude_deg: any::<f64>(), longitude_deg: any::<f64>(), needs_position: any::<bool>(), from_network: any::<bool>(), generator: any::<String>(), needs_login: any::<bool>(), bit_rate: any::<u32>(), remarks: any::<String>() };
    { fn with<A0: Into<String> + 'static>() { let _: StreamEntry = StreamEntry::named(any::<A0>()); } }
    implements!(StreamEntry: Clone + Default + PartialEq + Send + Sync + std::fmt::Debug + std::fmt::Display);
    let _ = StreamUrl { protocol: any::<Protocol>(), host: any::<String>(), port: any::<u16>(), mountpoint: any::<String>(), login: any::<Option<gratdiff_ntrip::Login>>() };
    let _: String = StreamUrl::authority(any::<&StreamUrl>());
    implements!(StreamUrl: Clone + Eq + PartialEq + Send + Sync + serde::de::DeserializeOwned + std::fmt::Debug + std::fmt::Display + std::str::FromStr);
    let _ = TlsError::File { path: any::<std::path::PathBuf>(), cause: any::<String>() };
    let _ = TlsError::Refused { 0: any::<_>() };
    match any::<TlsError>() { TlsError::File { .. } | TlsError::NoSystemRoots { .. } | TlsError::Refused { .. } => () }
    implements!(TlsError: Clone + Send + Sync + std::error::Error + std::fmt::Debug + std::fmt::Display);
    let _: Result<TlsIdentity, TlsError> = TlsIdentity::from_files(any::<&std::path::Path>(), any::<&std::path::Path>());
    implements!(TlsIdentity: Clone + Send + Sync + std::fmt::Debug);
    let _: Result<TlsRoots, TlsError> = TlsRoots::from_file(any::<&std::path::Path>());
    implements!(TlsRoots: Clone + Default + Send + Sync + std::fmt::Debug);
    match any::<Version>() { Version::V1 { .. } | Version::V2 { .. } => () }
    implements!(Version: Clone + Copy + Default + Eq + PartialEq + Send + Sync + std::fmt::Debug);
    let _: Result<Vec<StreamEntry>, LinkError> = awaited(gratdiff_ntrip::fetch_sourcetable(any::<&Remote>()));
    let _: String = gratdiff_ntrip::hash_password(any::<&str>());
    let _: () = awaited(gratdiff_ntrip::upload(any::<Remote>(), any::<Mountpoint>(), any::<tokio_util::sync::CancellationToken>()));
}

fn gratdiff_ntrip_chunked() {
    let _ = BadChunk {  };
    implements!(BadChunk: Clone + Copy + Eq + PartialEq + Send + Sync + std::error::Error + std::fmt::Debug + std::fmt::Display);
    let _: Result<(), BadChunk> = Dechunker::push(any::<&mut Dechunker>(), any::<&[u8]>(), any::<&mut Vec<u8>>());
    let _: bool = Dechunker::has_ended(any::<&Dechunker>());
    implements!(Dechunker: Clone + Default + Send + Sync + std::fmt::Debug);
}

fn gratdiff_ntrip_reply() {
    let _ = BadReply {  };
    implements!(BadReply: Clone + Copy + Eq + PartialEq + Send + Sync + std::error::Error + std::fmt::Debug + std::fmt::Display);
    match any::<gratdiff_ntrip::reply::Body>() { gratdiff_ntrip::reply::Body::BareStream { .. } | gratdiff_ntrip::reply::Body::Stream { .. } | gratdiff_ntrip::reply::Body::Text { .. } => () }
    implements!(gratdiff_ntrip::reply::Body: Clone + Copy + Eq + PartialEq + Send + Sync + std::fmt::Debug);
    let _: usize = gratdiff_ntrip::reply::MAX_REPLY_BYTES;
    let _ = Reply { status: any::<u16>(), body: any::<gratdiff_ntrip::reply::Body>(), chunked: any::<bool>(), header_bytes: any::<usize>() };
    implements!(Reply: Clone + Copy + Eq + PartialEq + Send + Sync + std::fmt::Debug);
    let _: Result<Option<Reply>, BadReply> = gratdiff_ntrip::reply::parse(any::<&[u8]>());
}

fn gratdiff_ntrip_request() {
    match any::<BadRequest>() { BadRequest::Malformed { .. } | BadRequest::TooLong { .. } | BadRequest::NotGet { .. } => () }
    implements!(BadRequest: Clone + Copy + Eq + PartialEq + Send + Sync + std::error::Error + std::fmt::Debug + std::fmt::Display);
    match any::<Dialect>() { Dialect::Ntrip1 { .. } | Dialect::Ntrip2 { .. } | Dialect::Http { .. } => () }
    implements!(Dialect: Clone + Copy + Eq + PartialEq + Send + Sync + std::fmt::Debug);
    let _ = Request { mountpoint: any::<String>(), dialect: any::<Dialect>(), login: any::<Option<gratdiff_ntrip::Login>>() };
    implements!(Request: Clone + Eq + PartialEq + Send + Sync + std::fmt::Debug);
    let _: Result<Option<Request>, BadRequest> = gratdiff_ntrip::request::parse(any::<&[u8]>(), any::<usize>());
}

fn gratdiff_ntrip_sourcetable() {
    let _: Vec<StreamEntry> = gratdiff_ntrip::sourcetable::parse(any::<&[u8]>());
    { fn with<A0: IntoIterator<Item = StreamEntry> + 'static>() { let _: String = gratdiff_ntrip::sourcetable::write(any::<A0>()); } }
}

fn gratdiff_rtcm() {
    let _ = gratdiff_rtcm::Counts { messages: any::<std::collections::BTreeMap<u16, u64>>(), unread: any::<std::collections::BTreeMap<u16, u64>>(), epochs: any::<u64>(), losses: any::<std::collections::BTreeMap<gratdiff_rtcm::Loss, u64>>() };
    let _: u64 = gratdiff_rtcm::Counts::of(any::<&gratdiff_rtcm::Counts>(), any::<gratdiff_rtcm::Loss>());
    implements!(gratdiff_rtcm::Counts: Clone + Default + Eq + PartialEq + Send + Sync + serde::Serialize + std::fmt::Debug);
    match any::<DatedBy>() { DatedBy::Hint { .. } | DatedBy::GpsWeek { .. } | DatedBy::FullWeek { .. } | DatedBy::SystemParameters { .. } => () }
    implements!(DatedBy: Clone + Copy + Eq + Ord + PartialEq + PartialOrd + Send + Sync + serde::Serialize + std::fmt::Debug);
    let _ = Decoded::Epoch { 0: any::<gratdiff_gnss::observation::Epoch>() };
    let _ = Decoded::Station { 0: any::<StationInfo>() };
    let _ = Decoded::Ephemeris { 0: any::<Ephemeris>() };
    match any::<Decoded>() { Decoded::Epoch { .. } | Decoded::Station { .. } | Decoded::Ephemeris { .. } => () }
    implements!(Decoded: Clone + PartialEq + Send + Sync + std::fmt::Debug);
    match any::<gratdiff_rtcm::Loss>() { gratdiff_rtcm::Loss::StrayByte { .. } | gratdiff_rtcm::Loss::BadCrc { .. } | gratdiff_rtcm::Loss::CutFrame { .. } | gratdiff_rtcm::Loss::MalformedMessage { .. } | gratdiff_rtcm::Loss::AmbiguousRange { .. } | gratdiff_rtcm::Loss::LateMessage { .. } | gratdiff_rtcm::Loss::UnfinishedEpoch { .. } | gratdiff_rtcm::Loss::TimeReversal { .. } | gratdiff_rtcm::Loss::BeidouInGpsTime { .. } | gratdiff_rtcm::Loss::UnknownSignal { .. } | gratdiff_rtcm::Loss::UnknownSatellite { .. } | gratdiff_rtcm::Loss::NoGlonassChannel { .. } | gratdiff_rtcm::Loss::OutOfRange { .. } | gratdiff_rtcm::Loss::PhaseRestart { .. } => () }
    let _: &'static str = gratdiff_rtcm::Loss::label(any::<gratdiff_rtcm::Loss>());
    implements!(gratdiff_rtcm::Loss: Clone + Copy + Eq + Ord + PartialEq + PartialOrd + Send + Sync + serde::Serialize + std::fmt::Debug + std::fmt::Display);
    let _: StreamDecoder = StreamDecoder::new(any::<GpsTime>());
    let _: () = StreamDecoder::set_near(any::<&mut StreamDecoder>(), any::<GpsTime>());
    let _: () = StreamDecoder::set_glonass_channel(any::<&mut StreamDecoder>(), any::<Sat>(), any::<i8>());
    let _: Vec<Decoded> = StreamDecoder::push(any::<&mut StreamDecoder>(), any::<&[u8]>());
    let _: Vec<Decoded> = StreamDecoder::cut(any::<&mut StreamDecoder>());
    let _: Vec<Decoded> = StreamDecoder::finish(any::<&mut StreamDecoder>());
    let _: gratdiff_rtcm::Counts = StreamDecoder::counts(any::<&StreamDecoder>());
    let _: &StationInfo = StreamDecoder::info(any::<&StreamDecoder>());
    let _: Option<&GlonassBiases> = StreamDecoder::glonass_biases(any::<&StreamDecoder>());
    implements!(StreamDecoder: Send + Sync);
    let _: StreamEncoder = StreamEncoder::new(any::<u16>());
    let _: Vec<u8> = StreamEncoder::station(any::<&StreamEncoder>(), any::<&StationInfo>());
    let _: Vec<u8> = StreamEncoder::date(any::<&StreamEncoder>(), any::<GpsTime>());
    let _: Vec<u8> = StreamEncoder::epoch(any::<&mut StreamEncoder>(), any::<&gratdiff_gnss::observation::Epoch>());
    let _: &gratdiff_rtcm::Counts = StreamEncoder::counts(any::<&StreamEncoder>());
    implements!(StreamEncoder: Default + Send + Sync);
    let _ = Survey { start: any::<GpsTime>(), dated_by: any::<DatedBy>(), station: any::<StationInfo>(), channels: any::<std::collections::BTreeMap<Sat, i8>>() };
    let _: Survey = Survey::of(any::<&[u8]>(), any::<GpsTime>());
    let _: StreamDecoder = Survey::decoder(any::<&Survey>());
    implements!(Survey: Clone + PartialEq + Send + Sync + std::fmt::Debug);
}

fn gratdiff_rtcm_ephemeris() {
    let _ = EphemerisError::System { 0: any::<System>() };
    let _ = EphemerisError::OutOfRange { 0: any::<Sat>(), 1: any::<GpsTime>() };
    match any::<EphemerisError>() { EphemerisError::System { .. } | EphemerisError::OutOfRange { .. } => () }
    implements!(EphemerisError: Clone + Copy + Eq + PartialEq + Send + Sync + std::error::Error + std::fmt::Debug + std::fmt::Display);
    let _: Option<Ephemeris> = gratdiff_rtcm::ephemeris::decode(any::<&Frame>(), any::<GpsTime>());
    let _: Result<Vec<u8>, EphemerisError> = gratdiff_rtcm::ephemeris::encode(any::<&Ephemeris>());
}

fn gratdiff_rtcm_frame() {
    let _: u16 = Frame::number(any::<&Frame>());
    let _: &[u8] = Frame::payload(any::<&Frame>());
    let _: &[u8] = Frame::bytes(any::<&Frame>());
    implements!(Frame: Clone + Eq + PartialEq + Send + Sync + std::fmt::Debug);
    let _ = FrameCounts { frames: any::<u64>(), stray_bytes: any::<u64>(), bad_crc: any::<u64>(), cut_frames: any::<u64>() };
    implements!(FrameCounts: Clone + Copy + Default + Eq + PartialEq + Send + Sync + serde::Serialize + std::fmt::Debug);
    let _: Framer = Framer::new();
    let _: () = Framer::push(any::<&mut Framer>(), any::<&[u8]>());
    let _: () = Framer::cut(any::<&mut Framer>());
    let _: Option<Frame> = Framer::next_frame(any::<&mut Framer>());
    let _: FrameCounts = Framer::counts(any::<&Framer>());
    implements!(Framer: Clone + Default + Send + Sync + std::fmt::Debug);
    let _: usize = gratdiff_rtcm::frame::MAX_PAYLOAD_BYTES;
    let _ = PayloadTooLong { 0: any::<usize>() };
    implements!(PayloadTooLong: Clone + Copy + Eq + PartialEq + Send + Sync + std::error::Error + std::fmt::Debug + std::fmt::Display);
    let _: _ = gratdiff_rtcm::frame::frames(any::<&[u8]>());
    let _: Result<Vec<u8>, PayloadTooLong> = gratdiff_rtcm::frame::wrap(any::<&[u8]>());
}

fn gratdiff_rtcm_ssr() {
    let _ = gratdiff_rtcm::ssr::Body::Orbit { 0: any::<Vec<(Sat, Orbit)>>() };
    let _ = gratdiff_rtcm::ssr::Body::Clock { 0: any::<Vec<(Sat, Clock)>>() };
    let _ = gratdiff_rtcm::ssr::Body::Combined { 0: any::<Vec<(Sat, (Orbit, Clock))>>() };
    let _ = gratdiff_rtcm::ssr::Body::HighRateClock { 0: any::<Vec<(Sat, f64)>>() };
    let _ = gratdiff_rtcm::ssr::Body::CodeBias { 0: any::<Vec<(Sat, Vec<gratdiff_rtcm::ssr::CodeBias>)>>() };
    let _ = gratdiff_rtcm::ssr::Body::PhaseBias { 0: any::<Vec<(Sat, PhaseBiases)>>() };
    let _ = gratdiff_rtcm::ssr::Body::Ura { 0: any::<Vec<(Sat, Ura)>>() };
    let _ = gratdiff_rtcm::ssr::Body::Vtec { 0: any::<gratdiff_rtcm::ssr::Vtec>() };
    match any::<gratdiff_rtcm::ssr::Body>() { gratdiff_rtcm::ssr::Body::Orbit { .. } | gratdiff_rtcm::ssr::Body::Clock { .. } | gratdiff_rtcm::ssr::Body::Combined { .. } | gratdiff_rtcm::ssr::Body::HighRateClock { .. } | gratdiff_rtcm::ssr::Body::CodeBias { .. } | gratdiff_rtcm::ssr::Body::PhaseBias { .. } | gratdiff_rtcm::ssr::Body::Ura { .. } | gratdiff_rtcm::ssr::Body::Vtec { .. } => () }
    implements!(gratdiff_rtcm::ssr::Body: Clone + PartialEq + Send + Sync + std::fmt::Debug);
    let _ = Clock { c0_m: any::<f64>(), c1_m_s: any::<f64>(), c2_m_s2: any::<f64>() };
    implements!(Clock: Clone + Copy + Default + PartialEq + Send + Sync + std::fmt::Debug);
    let _ = gratdiff_rtcm::ssr::CodeBias { signal_id: any::<u8>(), bias_m: any::<f64>() };
    let _: f64 = gratdiff_rtcm::ssr::CodeBias::MAX_M;
    implements!(gratdiff_rtcm::ssr::CodeBias: Clone + Copy + Default + PartialEq + Send + Sync + std::fmt::Debug);
    match any::<Format>() { Format::Rtcm { .. } | Format::Igs { .. } => () }
    let _: Result<(), SsrError> = Format::check(any::<Format>(), any::<Sat>(), any::<&Orbit>(), any::<&Clock>());
    let _: Option<Signal> = Format::signal(any::<Format>(), any::<System>(), any::<u8>());
    implements!(Format: Clone + Copy + Eq + PartialEq + Send + Sync + std::fmt::Debug);
    let _ = gratdiff_rtcm::ssr::Header { time: any::<GpsTime>(), interval: any::<UpdateInterval>(), more: any::<bool>(), iod_ssr: any::<u8>(), provider: any::<u16>(), solution: any::<u8>(), regional_datum: any::<bool>(), dispersive_consistent: any::<bool>(), wide_lane_consistent: any::<bool>() };
    let _: GpsTime = gratdiff_rtcm::ssr::Header::reference_time(any::<&gratdiff_rtcm::ssr::Header>());
    implements!(gratdiff_rtcm::ssr::Header: Clone + Copy + Default + PartialEq + Send + Sync + std::fmt::Debug);
    let _ = gratdiff_rtcm::ssr::Layer { height_m: any::<f64>(), degree: any::<u8>(), order: any::<u8>(), coefficients_tecu: any::<Vec<f64>>() };
    implements!(gratdiff_rtcm::ssr::Layer: Clone + Default + PartialEq + Send + Sync + std::fmt::Debug);
    let _ = gratdiff_rtcm::ssr::Message { format: any::<Format>(), system: any::<System>(), header: any::<gratdiff_rtcm::ssr::Header>(), body: any::<gratdiff_rtcm::ssr::Body>() };
    let _: Result<(), SsrError> = gratdiff_rtcm::ssr::Message::encode(any::<gratdiff_rtcm::ssr::Message>(), any::<&mut Vec<u8>>());
    let _: Result<gratdiff_rtcm::ssr::Message, SsrError> = gratdiff_rtcm::ssr::Message::decode(any::<&[u8]>(), any::<GpsTime>());
    implements!(gratdiff_rtcm::ssr::Message: Clone + PartialEq + Send + Sync + std::fmt::Debug);
    let _ = Orbit { iod: any::<u32>(), toe_modulo_s: any::<u32>(), offset_m: any::<Vec3>(), rate_m_s: any::<Vec3>() };
    implements!(Orbit: Clone + Copy + Default + PartialEq + Send + Sync + std::fmt::Debug);
    let _ = gratdiff_rtcm::ssr::PhaseBias { signal_id: any::<u8>(), integer: any::<bool>(), wide_lane_groups: any::<u8>(), discontinuities: any::<u8>(), bias_m: any::<f64>() };
    let _: f64 = gratdiff_rtcm::ssr::PhaseBias::MAX_M;
    implements!(gratdiff_rtcm::ssr::PhaseBias: Clone + Copy + Default + PartialEq + Send + Sync + std::fmt::Debug);
    let _ = PhaseBiases { yaw_rad: any::<f64>(), yaw_rate_rad_s: any::<f64>(), biases: any::<Vec<gratdiff_rtcm::ssr::PhaseBias>>() };
    let _: f64 = PhaseBiases::MAX_YAW_RATE_RAD_S;
    implements!(PhaseBiases: Clone + Default + PartialEq + Send + Sync + std::fmt::Debug);
    let _ = SsrError::OutOfRange { field: any::<&'static str>(), value: any::<f64>() };
    let _ = SsrError::UnsupportedSystem { 0: any::<System>() };
    let _ = SsrError::Truncated { 0: any::<&'static str>() };
    match any::<SsrError>() { SsrError::OutOfRange { .. } | SsrError::UnsupportedSystem { .. } | SsrError::TooLong { .. } | SsrError::NotSsr { .. } | SsrError::Truncated { .. } => () }
    implements!(SsrError: Clone + PartialEq + Send + Sync + std::error::Error + std::fmt::Debug + std::fmt::Display);
    let _: UpdateInterval = UpdateInterval::covering(any::<f64>());
    let _: f64 = UpdateInterval::seconds(any::<UpdateInterval>());
    let _: f64 = UpdateInterval::reference_offset_s(any::<UpdateInterval>());
    implements!(UpdateInterval: Clone + Copy + Default + Eq + PartialEq + Send + Sync + std::fmt::Debug);
    let _ = Ura { 0: any::<u8>() };
    let _: Ura = Ura::WORST;
    let _: Ura = Ura::covering(any::<f64>());
    let _: Option<f64> = Ura::sigma_m(any::<Ura>());
    implements!(Ura: Clone + Copy + Default + Eq + Ord + PartialEq + PartialOrd + Send + Sync + std::fmt::Debug);
    let _ = gratdiff_rtcm::ssr::Vtec { quality_tecu: any::<f64>(), layers: any::<Vec<gratdiff_rtcm::ssr::Layer>>() };
    let _: f64 = gratdiff_rtcm::ssr::Vtec::WORST_QUALITY_TECU;
    implements!(gratdiff_rtcm::ssr::Vtec: Clone + Default + PartialEq + Send + Sync + std::fmt::Debug);
    let _: bool = gratdiff_rtcm::ssr::is_ssr(any::<u16>());
    let _: [Vec3; 3] = gratdiff_rtcm::ssr::orbit_axes(any::<Format>(), any::<Sat>(), any::<&Vec3>(), any::<&Vec3>());
    let _: Option<u8> = gratdiff_rtcm::ssr::signal_id(any::<Format>(), any::<System>(), any::<Signal>());
}

fn gratdiff_rtcm_station() {
    let _ = GlonassBiases { aligned: any::<bool>(), biases_m: any::<Vec<(Signal, f64)>>() };
    implements!(GlonassBiases: Clone + PartialEq + Send + Sync + std::fmt::Debug);
}

fn gratdiff_schedules() {
    let _ = Disconnected { parts: any::<usize>(), from: any::<String>(), to: any::<String>() };
    implements!(Disconnected: Eq + PartialEq + Send + Sync + std::error::Error + std::fmt::Debug + std::fmt::Display);
    let _ = Extent { diameter: any::<usize>(), radius: any::<usize>() };
    implements!(Extent: Clone + Copy + Eq + PartialEq + Send + Sync + serde::Serialize + std::fmt::Debug);
    let _ = gratdiff_schedules::FileError { path: any::<std::path::PathBuf>(), line: any::<Option<usize>>(), cause: any::<String>() };
    implements!(gratdiff_schedules::FileError: Eq + PartialEq + Send + Sync + std::error::Error + std::fmt::Debug + std::fmt::Display);
    { fn with<A1: IntoIterator<Item = (usize, usize)> + 'static>() { let _: Graph = Graph::new(any::<Vec<String>>(), any::<A1>()); } }
    let _: Graph = Graph::nearest(any::<&[(String, nalgebra::Vector3<f64>)]>(), any::<usize>());
    let _: Graph = Graph::union(any::<&[Graph]>());
    let _: &[String] = Graph::nodes(any::<&Graph>());
    let _: &[usize] = Graph::neighbours(any::<&Graph>(), any::<usize>());
    let _: _ = Graph::links(any::<&Graph>());
    let _: Result<(), Disconnected> = Graph::check_connected(any::<&Graph>());
    let _: Result<Extent, Disconnected> = Graph::extent(any::<&Graph>());
    implements!(Graph: Clone + Eq + PartialEq + Send + Sync + std::fmt::Debug);
    { fn with<A1: IntoIterator<Item = (usize, usize, f64)> + 'static>() { let _: gratdiff_schedules::Layer = gratdiff_schedules::Layer::new(any::<usize>(), any::<A1>()); } }
    let _: usize = gratdiff_schedules::Layer::size(any::<&gratdiff_schedules::Layer>());
    let _: &[(usize, f64)] = gratdiff_schedules::Layer::senders(any::<&gratdiff_schedules::Layer>(), any::<usize>());
    let _: &[(usize, f64)] = gratdiff_schedules::Layer::receivers(any::<&gratdiff_schedules::Layer>(), any::<usize>());
    let _: _ = gratdiff_schedules::Layer::weights(any::<&gratdiff_schedules::Layer>());
    let _: usize = gratdiff_schedules::Layer::messages(any::<&gratdiff_schedules::Layer>());
    let _: Vec<f64> = gratdiff_schedules::Layer::mix(any::<&gratdiff_schedules::Layer>(), any::<&[f64]>());
    let _: Vec<f64> = gratdiff_schedules::Layer::mix_transposed(any::<&gratdiff_schedules::Layer>(), any::<&[f64]>());
    let _: Option<(usize, f64)> = gratdiff_schedules::Layer::worst_sum(any::<&gratdiff_schedules::Layer>());
    implements!(gratdiff_schedules::Layer: Clone + PartialEq + Send + Sync + std::fmt::Debug);
    let _: usize = gratdiff_schedules::MAX_LAYERS;
    let _: usize = gratdiff_schedules::MAX_NODES;
    let _ = Schedule { nodes: any::<Vec<String>>(), layers: any::<Vec<gratdiff_schedules::Layer>>() };
    let _: f64 = Schedule::eps(any::<&Schedule>());
    let _: f64 = Schedule::eps_over(any::<&Schedule>(), any::<usize>());
    let _: Vec<Graph> = Schedule::masks(any::<&Schedule>());
    let _: gratdiff_schedules::Summary = Schedule::summary(any::<&Schedule>());
    let _: Result<Schedule, gratdiff_schedules::FileError> = Schedule::load(any::<&std::path::Path>());
    let _: Result<Schedule, String> = Schedule::from_json(any::<&str>());
    let _: String = Schedule::to_json(any::<&Schedule>());
    let _: &gratdiff_schedules::Layer = Schedule::layer(any::<&Schedule>(), any::<usize>());
    let _: Option<usize> = Schedule::index_of(any::<&Schedule>(), any::<&str>());
    let _: Vec<f64> = Schedule::mix(any::<&Schedule>(), any::<&[f64]>());
    let _: bool = Schedule::is_exact(any::<&Schedule>());
    let _: Result<(), ScheduleError> = Schedule::validate(any::<&Schedule>());
    implements!(Schedule: Clone + PartialEq + Send + Sync + std::fmt::Debug);
    let _ = ScheduleError::NodeCount { 0: any::<usize>() };
    let _ = ScheduleError::LayerCount { 0: any::<usize>() };
    let _ = ScheduleError::Name { 0: any::<String>() };
    let _ = ScheduleError::LayerSize { layer: any::<usize>(), size: any::<usize>(), nodes: any::<usize>() };
    let _ = ScheduleError::Index { layer: any::<usize>(), index: any::<usize>(), last: any::<usize>() };
    let _ = ScheduleError::Repeated { layer: any::<usize>(), receiver: any::<String>(), sender: any::<String>() };
    let _ = ScheduleError::Weight { layer: any::<usize>(), receiver: any::<String>(), sender: any::<String>(), weight: any::<f64>() };
    let _ = ScheduleError::Sum { layer: any::<usize>(), node: any::<String>(), sum: any::<f64>() };
    let _ = ScheduleError::Disconnected { from: any::<String>(), to: any::<String>() };
    match any::<ScheduleError>() { ScheduleError::NodeCount { .. } | ScheduleError::LayerCount { .. } | ScheduleError::Name { .. } | ScheduleError::LayerSize { .. } | ScheduleError::Index { .. } | ScheduleError::Repeated { .. } | ScheduleError::Weight { .. } | ScheduleError::Sum { .. } | ScheduleError::Disconnected { .. } => () }
    implements!(ScheduleError: PartialEq + Send + Sync + std::error::Error + std::fmt::Debug + std::fmt::Display);
    let _ = gratdiff_schedules::Summary { nodes: any::<usize>(), window: any::<usize>(), eps: any::<f64>(), eps_per_round: any::<f64>(), exact: any::<bool>(), links: any::<usize>(), extent: any::<Option<Extent>>(), rounds_to_reach_all: any::<Option<usize>>(), messages_per_round: any::<f64>(), most_senders: any::<usize>(), sum_error: any::<f64>() };
    implements!(gratdiff_schedules::Summary: Clone + PartialEq + Send + Sync + serde::Serialize + std::fmt::Debug);
    let _: u64 = gratdiff_schedules::VERSION;
    let _: Result<String, gratdiff_schedules::FileError> = gratdiff_schedules::read_text(any::<&std::path::Path>(), any::<u64>());
    let _: Result<usize, Disconnected> = gratdiff_schedules::rounds_to_reach_all(any::<&[Graph]>());
}

fn gratdiff_schedules_learn() {
    match any::<gratdiff_schedules::learn::Loss>() { gratdiff_schedules::learn::Loss::Spectral { .. } | gratdiff_schedules::learn::Loss::Frobenius { .. } => () }
    implements!(gratdiff_schedules::learn::Loss: Clone + Copy + Default + Eq + PartialEq + Send + Sync + std::fmt::Debug);
    let it = any::<gratdiff_schedules::learn::Settings>(); let _: (usize, bool, gratdiff_schedules::learn::Loss, f64, f64, usize, u64, bool, ) = (it.window, it.lazy, it.loss, it.nuclear, it.prune, it.iterations, it.seed, it.allow_short_window, );
    implements!(gratdiff_schedules::learn::Settings: Clone + Default + PartialEq + Send + Sync + std::fmt::Debug);
    match any::<Spectrum>() { Spectrum::Free { .. } | Spectrum::NonNegative { .. } => () }
    implements!(Spectrum: Clone + Copy + Eq + PartialEq + Send + Sync + std::fmt::Debug);
    let _ = TrainError::Disconnected { 0: any::<Disconnected>() };
    let _ = TrainError::ShortWindow { window: any::<usize>(), needed: any::<usize>() };
    let _ = TrainError::UnusedMasks { window: any::<usize>(), masks: any::<usize>() };
    let _ = TrainError::TooLarge { nodes: any::<usize>(), most: any::<usize>() };
    let _ = TrainError::Setting { 0: any::<&'static str>() };
    let _ = TrainError::Unusable { 0: any::<ScheduleError>() };
    match any::<TrainError>() { TrainError::Disconnected { .. } | TrainError::ShortWindow { .. } | TrainError::UnusedMasks { .. } | TrainError::TooLarge { .. } | TrainError::Setting { .. } | TrainError::Unusable { .. } => () }
    implements!(TrainError: From<Disconnected> + From<ScheduleError> + PartialEq + Send + Sync + std::error::Error + std::fmt::Debug + std::fmt::Display);
    let _: Result<Schedule, TrainError> = gratdiff_schedules::learn::fastest_mixing(any::<&Graph>(), any::<Spectrum>());
    { fn with<A2: FnMut(f64) -> () + 'static>() { let _: Result<Schedule, TrainError> = gratdiff_schedules::learn::train(any::<&[Graph]>(), any::<&gratdiff_schedules::learn::Settings>(), any::<A2>()); } }
}

fn gratdiff_schedules_lists() {
    let _ = EdgeList { masks: any::<Vec<Graph>>(), redundant_rows: any::<usize>() };
    implements!(EdgeList: Clone + Eq + PartialEq + Send + Sync + std::fmt::Debug);
    let _ = gratdiff_schedules::lists::Place::Cartesian { position_m: any::<[f64; 3]>() };
    let _ = gratdiff_schedules::lists::Place::Geodetic { latitude_deg: any::<f64>(), longitude_deg: any::<f64>(), height_m: any::<f64>() };
    match any::<gratdiff_schedules::lists::Place>() { gratdiff_schedules::lists::Place::Cartesian { .. } | gratdiff_schedules::lists::Place::Geodetic { .. } => () }
    implements!(gratdiff_schedules::lists::Place: Clone + Copy + PartialEq + Send + Sync + std::fmt::Debug);
    let _ = gratdiff_schedules::lists::Station { name: any::<String>(), place: any::<Option<gratdiff_schedules::lists::Place>>() };
    implements!(gratdiff_schedules::lists::Station: Clone + PartialEq + Send + Sync + std::fmt::Debug);
    { fn with<A0: AsRef<std::path::Path> + 'static>() { let _: Result<EdgeList, gratdiff_schedules::FileError> = gratdiff_schedules::lists::read_edges(any::<&[A0]>()); } }
    let _: Result<Vec<gratdiff_schedules::lists::Station>, gratdiff_schedules::FileError> = gratdiff_schedules::lists::read_stations(any::<&std::path::Path>());
    let _: String = gratdiff_schedules::lists::write_edges(any::<&Graph>());
}

fn gratdiff_schedules_metropolis() {
    let _: Result<Schedule, Disconnected> = gratdiff_schedules::metropolis::lazy(any::<&[Graph]>());
    let _: gratdiff_schedules::Layer = gratdiff_schedules::metropolis::lazy_layer(any::<&Graph>());
    let _: gratdiff_schedules::Layer = gratdiff_schedules::metropolis::plain_layer(any::<&Graph>());
}

fn gratdiff_schedules_overlay() {
    let _: usize = gratdiff_schedules::overlay::ALL_TO_ALL_LIMIT;
    let _: usize = gratdiff_schedules::overlay::GROUP_SIZE;
    let _: Schedule = gratdiff_schedules::overlay::exact(any::<Vec<String>>());
    let _: Schedule = gratdiff_schedules::overlay::with_group_size(any::<Vec<String>>(), any::<usize>());
}

fn gratdiff_schedules_regions() {
    let _: Vec<usize> = gratdiff_schedules::regions::order(any::<&[gratdiff_schedules::regions::Place]>());
}

fn gratdiff_simulator() {
    let _ = Constellation::Broadcast { 0: any::<Ephemerides>() };
    match any::<Constellation>() { Constellation::Nominal { .. } | Constellation::Broadcast { .. } => () }
    implements!(Constellation: Clone + Send + Sync + std::fmt::Debug);
    let _ = FolderError::Occupied { 0: any::<std::path::PathBuf>() };
    let _ = FolderError::Write { 0: any::<std::path::PathBuf>(), 1: any::<std::io::Error>() };
    match any::<FolderError>() { FolderError::Occupied { .. } | FolderError::LowOrbit { .. } | FolderError::Write { .. } => () }
    implements!(FolderError: Send + Sync + std::error::Error + std::fmt::Debug + std::fmt::Display);
    let _: f64 = Ionosphere::HEIGHT_M;
    let _: f64 = Ionosphere::vtec_tecu(any::<&Ionosphere>(), any::<f64>(), any::<f64>());
    implements!(Ionosphere: Clone + Copy + Send + Sync + std::fmt::Debug);
    let _ = Layout::Regional { latitude_deg: any::<f64>(), longitude_deg: any::<f64>(), radius_m: any::<f64>() };
    let _ = Layout::Sites { 0: any::<Vec<(StationName, Vec3)>>() };
    match any::<Layout>() { Layout::Global { .. } | Layout::Regional { .. } | Layout::Sites { .. } => () }
    let _: Layout = Layout::EUROPE;
    implements!(Layout: Clone + PartialEq + Send + Sync + std::fmt::Debug);
    let _: usize = gratdiff_simulator::MAX_LEO_SATELLITES;
    let _: usize = gratdiff_simulator::MAX_STATIONS;
    let _ = SatTruth { sat: any::<Sat>(), motion: any::<gratdiff_gnss::physics::light_time::Motion>(), attitude: any::<Attitude>(), clock_m: any::<f64>(), biases: any::<std::sync::Arc<[SignalBias]>>() };
    implements!(SatTruth: Clone + Send + Sync + std::fmt::Debug);
    let it = any::<Scenario>(); let _: (usize, Layout, Constellation, Systems, usize, u64, GpsTime, f64, f64, f64, f64, ) = (it.stations, it.layout, it.constellation, it.systems, it.leo_satellites, it.seed, it.start, it.interval_s, it.orbit_error_m, it.noise, it.slips_per_hour, );
    implements!(Scenario: Clone + Default + Send + Sync + std::fmt::Debug);
    implements!(ScenarioError: Clone + Eq + PartialEq + Send + Sync + std::error::Error + std::fmt::Debug + std::fmt::Display);
    let _ = SignalBias { signal: any::<Signal>(), wavelength_m: any::<f64>(), code_m: any::<f64>(), phase_m: any::<f64>() };
    implements!(SignalBias: Clone + Copy + PartialEq + Send + Sync + std::fmt::Debug);
    let _: Result<Simulation, ScenarioError> = Simulation::new(any::<Scenario>());
    let _: &Scenario = Simulation::scenario(any::<&Simulation>());
    let _: &[gratdiff_simulator::Station] = Simulation::stations(any::<&Simulation>());
    let _: _ = Simulation::satellites(any::<&Simulation>());
    let _: Systems = Simulation::systems(any::<&Simulation>());
    let _: &Products = Simulation::products(any::<&Simulation>());
    let _: GpsTime = Simulation::next_time(any::<&Simulation>());
    let _: gratdiff_simulator::Step = Simulation::next_epoch(any::<&mut Simulation>());
    let _: Result<(), ScenarioError> = Simulation::move_station(any::<&mut Simulation>(), any::<usize>(), any::<Vec3>());
    let _: Result<(), ScenarioError> = Simulation::jump_clock(any::<&mut Simulation>(), any::<Sat>(), any::<f64>());
    let _: Result<(), ScenarioError> = Simulation::manoeuvre(any::<&mut Simulation>(), any::<Sat>(), any::<Vec3>());
    implements!(Simulation: Clone + Send + Sync + std::fmt::Debug);
    let _ = Slip { station: any::<usize>(), sat: any::<Sat>(), flagged: any::<bool>() };
    implements!(Slip: Clone + Copy + Eq + PartialEq + Send + Sync + std::fmt::Debug);
    let it = any::<gratdiff_simulator::Station>(); let _: (StationName, StationInfo, Vec3, ) = (it.name, it.info, it.position_m, );
    let _: Option<i32> = gratdiff_simulator::Station::ambiguity_cycles(any::<&gratdiff_simulator::Station>(), any::<Sat>(), any::<u8>());
    implements!(gratdiff_simulator::Station: Clone + Send + Sync + std::fmt::Debug);
    let _ = gratdiff_simulator::Step { time: any::<GpsTime>(), epochs: any::<Vec<gratdiff_gnss::observation::Epoch>>(), ephemerides: any::<Vec<Ephemeris>>(), orbit_files: any::<Vec<Sp3>>(), truth: any::<Truth>() };
    implements!(gratdiff_simulator::Step: Clone + Send + Sync + std::fmt::Debug);
    let _ = Truth { time: any::<GpsTime>(), sun_m: any::<Vec3>(), moon_m: any::<Vec3>(), satellites: any::<Vec<SatTruth>>(), zenith_delays_m: any::<Vec<f64>>(), ionosphere: any::<Ionosphere>(), slips: any::<Vec<Slip>>() };
    let _: Option<&SatTruth> = Truth::satellite(any::<&Truth>(), any::<Sat>());
    implements!(Truth: Clone + Send + Sync + std::fmt::Debug);
    { fn with<A3: FnMut() -> () + 'static>() { let _: Result<(), FolderError> = gratdiff_simulator::write_folder(any::<Simulation>(), any::<u64>(), any::<&std::path::Path>(), any::<A3>()); } }
}

fn gratdiff_simulator_reproduce() {
    let _ = Answer { rounds: any::<usize>(), settled: any::<bool>(), errors: any::<Errors>(), position_difference_m: any::<f64>(), bias_difference_m: any::<f64>() };
    implements!(Answer: Clone + Copy + Send + Sync + serde::Serialize + std::fmt::Debug);
    let _: f64 = gratdiff_simulator::reproduce::CODE_SIGMA_M;
    let _ = gratdiff_simulator::reproduce::Convergence { method: any::<Method>(), cold: any::<gratdiff_simulator::reproduce::Run>(), warm: any::<gratdiff_simulator::reproduce::Run>(), cold_with_failures: any::<gratdiff_simulator::reproduce::Run>(), warm_with_failures: any::<gratdiff_simulator::reproduce::Run>() };
    implements!(gratdiff_simulator::reproduce::Convergence: Clone + Send + Sync + serde::Serialize + std::fmt::Debug);
    let _ = Cost { rounds: any::<usize>(), bytes_per_node: any::<usize>(), extrapolated: any::<bool>() };
    implements!(Cost: Clone + Copy + Eq + PartialEq + Send + Sync + serde::Serialize + std::fmt::Debug);
    let _ = EpochResult { time: any::<String>(), central: any::<Errors>(), curvature: any::<Answer>(), overlay: any::<Answer>(), scalar_on_service_model: any::<Answer>() };
    implements!(EpochResult: Clone + Send + Sync + serde::Serialize + std::fmt::Debug);
    let _ = Errors { position_m: any::<f64>(), bias_m: any::<f64>(), mahalanobis: any::<f64>() };
    implements!(Errors: Clone + Copy + Send + Sync + serde::Serialize + std::fmt::Debug);
    let _ = ExperimentError::FewSatellites { count: any::<usize>(), start: any::<GpsTime>() };
    let _ = ExperimentError::Blind { station: any::<String>(), time: any::<GpsTime>() };
    let _ = ExperimentError::Undetermined { 0: any::<GpsTime>() };
    let _ = ExperimentError::Disconnected { 0: any::<Disconnected>() };
    let _ = ExperimentError::Schedule { 0: any::<TrainError>() };
    match any::<ExperimentError>() { ExperimentError::FewSatellites { .. } | ExperimentError::Blind { .. } | ExperimentError::Undetermined { .. } | ExperimentError::Disconnected { .. } | ExperimentError::Schedule { .. } => () }
    implements!(ExperimentError: From<Disconnected> + From<TrainError> + Send + Sync + std::error::Error + std::fmt::Debug + std::fmt::Display);
    let _: f64 = gratdiff_simulator::reproduce::LINKS_DOWN;
    let _: f64 = gratdiff_simulator::reproduce::MASK_DEG;
    let _ = Method { rule: any::<gratdiff_simulator::reproduce::Rule>(), weights: any::<Option<Weights>>() };
    let _: Method = Method::PAPER;
    let _: Method = Method::CURVATURE;
    let _: Method = Method::OVERLAY;
    let _: Method = Method::ADMM;
    let _: [Method; 9] = Method::ALL;
    let _: String = Method::label(any::<Method>());
    let _: bool = Method::is_tuned(any::<Method>());
    implements!(Method: Clone + Copy + Eq + PartialEq + Send + Sync + serde::Serialize + std::fmt::Debug);
    match any::<Model>() { Model::Paper { .. } | Model::Service { .. } => () }
    let _: &'static str = Model::label(any::<Model>());
    implements!(Model: Clone + Copy + Eq + PartialEq + Send + Sync + serde::Serialize + std::fmt::Debug);
    let _: f64 = gratdiff_simulator::reproduce::PHASE_SIGMA_M;
    let _ = Race { condition_number: any::<f64>(), methods: any::<Vec<gratdiff_simulator::reproduce::Convergence>>() };
    let _: Option<&gratdiff_simulator::reproduce::Convergence> = Race::of(any::<&Race>(), any::<Method>());
    implements!(Race: Clone + Send + Sync + serde::Serialize + std::fmt::Debug);
    let _ = Results { version: any::<u32>(), settings: any::<gratdiff_simulator::reproduce::Settings>(), stations: any::<usize>(), links: any::<usize>(), extent: any::<Extent>(), satellites: any::<Vec<String>>(), schedules: any::<Vec<ScheduleResult>>(), epochs: any::<Vec<EpochResult>>(), convergence_epoch: any::<usize>(), paper_model: any::<Race>(), service_model: any::<Race>() };
    { fn with<A1: Fn(&EpochResult) -> &Answer + 'static>() { let _: f64 = Results::largest_difference_m(any::<&Results>(), any::<A1>()); } }
    let _: &Race = Results::race(any::<&Results>(), any::<Model>());
    implements!(Results: Clone + Send + Sync + serde::Serialize + std::fmt::Debug);
    match any::<gratdiff_simulator::reproduce::Rule>() { gratdiff_simulator::reproduce::Rule::Scalar { .. } | gratdiff_simulator::reproduce::Rule::Admm { .. } | gratdiff_simulator::reproduce::Rule::Curvature { .. } | gratdiff_simulator::reproduce::Rule::CurvatureF32 { .. } => () }
    implements!(gratdiff_simulator::reproduce::Rule: Clone + Copy + Eq + PartialEq + Send + Sync + serde::Serialize + std::fmt::Debug);
    let _ = gratdiff_simulator::reproduce::Run { parameter: any::<Option<f64>>(), trace: any::<Trace>() };
    implements!(gratdiff_simulator::reproduce::Run: Clone + Send + Sync + serde::Serialize + std::fmt::Debug);
    let _ = Sample { round: any::<usize>(), msd_m2: any::<f64>(), gradient_norm_per_m: any::<f64>(), disagreement_m: any::<f64>(), largest_error_m: any::<f64>() };
    implements!(Sample: Clone + Copy + Send + Sync + serde::Serialize + std::fmt::Debug);
    let _ = Scene { graph: any::<Graph>(), sites_m: any::<Vec<Vec3>>(), satellites: any::<Vec<Sat>>(), skies: any::<Vec<(GpsTime, Vec<Vec3>)>>() };
    { fn with<A4: Fn(GpsTime) -> Vec<(Sat, Vec3)> + 'static>() { let _: Result<Scene, ExperimentError> = Scene::new(any::<Graph>(), any::<Vec<Vec3>>(), any::<GpsTime>(), any::<usize>(), any::<A4>()); } }
    let _: Result<Scene, ExperimentError> = Scene::nominal(any::<Graph>(), any::<Vec<Vec3>>(), any::<usize>());
    implements!(Scene: Clone + Send + Sync + std::fmt::Debug);
    let _ = ScheduleResult { weights: any::<Weights>(), summary: any::<gratdiff_schedules::Summary>(), eps_over_learned_window: any::<f64>(), training_loss: any::<Vec<f64>>() };
    implements!(ScheduleResult: Clone + Send + Sync + serde::Serialize + std::fmt::Debug);
    let _ = gratdiff_simulator::reproduce::Settings { window: any::<usize>(), most_rounds: any::<usize>(), seed: any::<u64>() };
    implements!(gratdiff_simulator::reproduce::Settings: Clone + Copy + Send + Sync + serde::Serialize + std::fmt::Debug);
    let _: f64 = gratdiff_simulator::reproduce::TROUBLED_ROUNDS;
    let _ = Trace { to_1_mm: any::<Option<Cost>>(), to_1_um: any::<Option<Cost>>(), diverged: any::<bool>(), samples: any::<Vec<Sample>>() };
    let _: f64 = Trace::last_error_m(any::<&Trace>());
    implements!(Trace: Clone + Default + Send + Sync + serde::Serialize + std::fmt::Debug);
    let _: u32 = gratdiff_simulator::reproduce::VERSION;
    let _: f64 = gratdiff_simulator::reproduce::WARM_SIGMA_M;
    match any::<Weights>() { Weights::LearnedLazy { .. } | Weights::Learned { .. } | Weights::LazyMetropolis { .. } | Weights::FmmcNonNegative { .. } | Weights::Fmmc { .. } | Weights::Overlay { .. } => () }
    let _: [Weights; 6] = Weights::ALL;
    let _: &'static str = Weights::label(any::<Weights>());
    implements!(Weights: Clone + Copy + Eq + PartialEq + Send + Sync + serde::Serialize + std::fmt::Debug);
    let _: Result<Vec<(String, Vec3)>, ScenarioError> = gratdiff_simulator::reproduce::choose_sites(any::<Option<Vec<(String, Vec3)>>>());
    { fn with<A2: Fn(&str) -> () + Sync + 'static>() { let _: Result<Results, ExperimentError> = gratdiff_simulator::reproduce::run(any::<&Scene>(), any::<gratdiff_simulator::reproduce::Settings>(), any::<A2>()); } }
}

fn gratdiff_simulator_virtual_network() {
    let _ = Links { delay: any::<std::ops::Range<std::time::Duration>>(), loss: any::<f64>(), repeats: any::<f64>() };
    implements!(Links: Clone + Send + Sync + std::fmt::Debug);
    let _: VirtualNetwork = VirtualNetwork::new(any::<AgentSettings>(), any::<Links>(), any::<u64>());
    let _: &mut Agent = VirtualNetwork::start(any::<&mut VirtualNetwork>(), any::<usize>());
    let _: Option<Agent> = VirtualNetwork::kill(any::<&mut VirtualNetwork>(), any::<usize>());
    let _: _ = VirtualNetwork::agents(any::<&VirtualNetwork>());
    let _: () = VirtualNetwork::partition(any::<&mut VirtualNetwork>(), any::<&[usize]>());
    let _: Vec<(std::time::Duration, Agreed)> = VirtualNetwork::run_epoch(any::<&mut VirtualNetwork>(), any::<Vec<Option<StationModel>>>());
    implements!(VirtualNetwork: Send + Sync);
}

fn gratdiff_wire() {
    let _ = EphemerisNews { sender: any::<StationName>(), asking: any::<bool>(), records: any::<Vec<EphemerisRecord>>() };
    let _: Result<(), &'static str> = EphemerisNews::validate(any::<&EphemerisNews>());
    implements!(EphemerisNews: Clone + PartialEq + Send + Sync + gratdiff_wire::Message + serde::Serialize + serde::de::DeserializeOwned + std::fmt::Debug);
    let _ = Fault { kind: any::<FaultKind>(), station: any::<Option<StationName>>(), sat: any::<Option<Sat>>(), size_m: any::<Option<f64>>() };
    implements!(Fault: Clone + PartialEq + Send + Sync + serde::Serialize + serde::de::DeserializeOwned + std::fmt::Debug + std::fmt::Display);
    match any::<FaultKind>() { FaultKind::CycleSlip { .. } | FaultKind::ReceiverClockJump { .. } | FaultKind::DataGap { .. } | FaultKind::NoOrbit { .. } | FaultKind::Unhealthy { .. } | FaultKind::Geostationary { .. } | FaultKind::MissingSignal { .. } | FaultKind::UnknownChannel { .. } | FaultKind::WrongChannel { .. } | FaultKind::UncertainAttitude { .. } | FaultKind::UnknownAntenna { .. } | FaultKind::NoPosition { .. } | FaultKind::CodeOutlier { .. } | FaultKind::PhaseOutlier { .. } | FaultKind::SatelliteClockJump { .. } | FaultKind::StationPosition { .. } | FaultKind::SatelliteMisfit { .. } | FaultKind::StaleEphemeris { .. } | FaultKind::FalseMessage { .. } | FaultKind::InvalidMessage { .. } | FaultKind::OrbitMismatch { .. } | FaultKind::BadObservation { .. } | FaultKind::NoReceiverClock { .. } | FaultKind::OrbitsExpired { .. } | FaultKind::PoorFit { .. } => () }
    let _: &[FaultKind] = FaultKind::ALL;
    let _: &'static str = FaultKind::label(any::<FaultKind>());
    let _: &'static str = FaultKind::meaning(any::<FaultKind>());
    implements!(FaultKind: Clone + Copy + Eq + Ord + PartialEq + PartialOrd + Send + Sync + serde::Serialize + serde::de::DeserializeOwned + std::fmt::Debug + std::hash::Hash);
    let it = any::<Round>(); let _: (StationName, GpsTime, u32, gratdiff_wire::round::Body, ) = (it.sender, it.time, it.index, it.body, );
    let _: Round = Round::new(any::<StationName>(), any::<GpsTime>(), any::<u32>(), any::<gratdiff_wire::round::Body>());
    let _: Round = Round::derived(any::<StationName>(), any::<GpsTime>(), any::<u32>(), any::<gratdiff_wire::round::Body>());
    let _: usize = Round::memory_bytes(any::<&Round>());
    let _: Result<(), &'static str> = Round::validate(any::<&Round>());
    implements!(Round: Send + Sync + gratdiff_wire::Message + serde::Serialize + serde::de::DeserializeOwned + std::fmt::Debug);
    let _ = Solution { station: any::<StationName>(), time: any::<GpsTime>(), orbit_id: any::<u32>(), founded: any::<GpsTime>(), agents_heard: any::<u32>(), agents_configured: any::<u32>(), clocks: any::<Vec<SatClock>>(), slow: any::<Option<std::sync::Arc<SlowProducts>>>(), convergence: any::<gratdiff_wire::solution::Convergence>(), local: any::<Option<LocalState>>(), faults: any::<Vec<Fault>>() };
    let _: Result<(), &'static str> = Solution::validate(any::<&Solution>());
    implements!(Solution: Clone + PartialEq + Send + Sync + gratdiff_wire::Message + serde::Serialize + serde::de::DeserializeOwned + std::fmt::Debug);
    let _ = StationModel { station: any::<StationName>(), time: any::<GpsTime>(), orbit_id: any::<u32>(), position_m: any::<Vec3>(), position_known: any::<bool>(), zenith_delay_m: any::<f64>(), tracks: any::<Vec<Track>>(), faults: any::<Vec<Fault>>() };
    let _: Result<(), &'static str> = StationModel::validate(any::<&StationModel>());
    implements!(StationModel: Clone + PartialEq + Send + Sync + gratdiff_wire::Message + serde::Serialize + serde::de::DeserializeOwned + std::fmt::Debug);
}

fn gratdiff_wire_bus() {
    let _: Bus = Bus::in_process();
    let _: Result<Bus, BusError> = awaited(Bus::nats(any::<&NatsSettings>()));
    let _: bool = Bus::publish(any::<&Bus>(), any::<&str>(), any::<bytes::Bytes>());
    let _: Result<Subscription, BusError> = awaited(Bus::subscribe(any::<&Bus>(), any::<&str>()));
    let _: bool = Bus::is_connected(any::<&Bus>());
    let _: () = awaited(Bus::flush(any::<&Bus>(), any::<std::time::Duration>()));
    implements!(Bus: Clone + Send + Sync);
    implements!(BusError: Clone + Eq + PartialEq + Send + Sync + std::error::Error + std::fmt::Debug + std::fmt::Display);
    let _ = Delivery { subject: any::<_>(), payload: any::<bytes::Bytes>() };
    implements!(Delivery: Clone + Eq + PartialEq + Send + Sync + std::fmt::Debug);
    let _ = gratdiff_wire::bus::Login::Password { 0: any::<String>(), 1: any::<String>() };
    let _ = gratdiff_wire::bus::Login::Token { 0: any::<String>() };
    let _ = gratdiff_wire::bus::Login::Nkey { 0: any::<String>() };
    let _ = gratdiff_wire::bus::Login::Credentials { 0: any::<String>() };
    match any::<gratdiff_wire::bus::Login>() { gratdiff_wire::bus::Login::Password { .. } | gratdiff_wire::bus::Login::Token { .. } | gratdiff_wire::bus::Login::Nkey { .. } | gratdiff_wire::bus::Login::Credentials { .. } => () }
    implements!(gratdiff_wire::bus::Login: Clone + Eq + PartialEq + Send + Sync);
    let _: bool = NatsServer::has_login(any::<&NatsServer>());
    implements!(NatsServer: Clone + Eq + PartialEq + Send + Sync + std::fmt::Debug + std::fmt::Display + std::str::FromStr);
    let it = any::<NatsSettings>(); let _: (Vec<NatsServer>, String, Option<gratdiff_wire::bus::Login>, Option<std::path::PathBuf>, Option<(std::path::PathBuf, std::path::PathBuf)>, bool, ) = (it.servers, it.name, it.login, it.ca_file, it.certificate_files, it.patient, );
    implements!(NatsSettings: Clone + Default + Send + Sync);
    let _: usize = gratdiff_wire::bus::QUEUE_MESSAGES;
    let _: Option<Delivery> = awaited(Subscription::next(any::<&mut Subscription>()));
    implements!(Subscription: Send + Sync);
}

fn gratdiff_wire_codec() {
    match any::<Kind>() { Kind::Model { .. } | Kind::Round { .. } | Kind::Solution { .. } | Kind::Ephemerides { .. } => () }
    let _: &'static str = Kind::label(any::<Kind>());
    implements!(Kind: Clone + Copy + Eq + PartialEq + Send + Sync + std::fmt::Debug);
    let _: usize = gratdiff_wire::codec::MAX_MESSAGE_BYTES;
    let _ = Refusal::TooLarge { 0: any::<usize>() };
    let _ = Refusal::Version { 0: any::<u8>() };
    let _ = Refusal::Malformed { 0: any::<String>() };
    let _ = Refusal::Invalid { 0: any::<String>() };
    let _ = Refusal::WrongSender { 0: any::<String>() };
    match any::<Refusal>() { Refusal::TooLarge { .. } | Refusal::Version { .. } | Refusal::Malformed { .. } | Refusal::Invalid { .. } | Refusal::WrongSender { .. } => () }
    let _: &'static str = Refusal::label(any::<&Refusal>());
    implements!(Refusal: Clone + Eq + PartialEq + Send + Sync + std::error::Error + std::fmt::Debug + std::fmt::Display);
    let _: u8 = gratdiff_wire::codec::VERSION;
    { fn with<T: serde::de::DeserializeOwned + 'static>() { let _: Result<T, Refusal> = gratdiff_wire::codec::decode::<T>(any::<Kind>(), any::<&[u8]>()); } }
    { fn with<T: serde::Serialize + 'static>() { let _: Result<bytes::Bytes, Refusal> = gratdiff_wire::codec::encode::<T>(any::<Kind>(), any::<&T>()); } }
}

fn gratdiff_wire_ledger() {
    let _ = Code { signal: any::<Signal>(), guess_m: any::<f32>(), remainder_m: any::<f32>(), sigma_m: any::<f32>(), idle: any::<u16>() };
    implements!(Code: Clone + Copy + PartialEq + Send + Sync + serde::Serialize + serde::de::DeserializeOwned + std::fmt::Debug);
    let _ = gratdiff_wire::ledger::Entry { sat: any::<Sat>(), seen: any::<GpsTime>(), published: any::<Option<GpsTime>>(), breaks: any::<u8>(), further_breaks: any::<u8>(), offset_m: any::<f32>(), dispersive_m: any::<f32>(), dispersive_estimate_m: any::<Option<[f32; 2]>>(), codes: any::<Vec<Code>>(), lanes: any::<Vec<LaneBias>>() };
    let _: gratdiff_wire::ledger::Entry = gratdiff_wire::ledger::Entry::new(any::<Sat>(), any::<GpsTime>());
    let _: Option<&Code> = gratdiff_wire::ledger::Entry::code(any::<&gratdiff_wire::ledger::Entry>(), any::<Signal>());
    let _: Option<&LaneBias> = gratdiff_wire::ledger::Entry::lane(any::<&gratdiff_wire::ledger::Entry>(), any::<Lane>());
    let _: Option<&LaneBias> = gratdiff_wire::ledger::Entry::established(any::<&gratdiff_wire::ledger::Entry>(), any::<Lane>());
    implements!(gratdiff_wire::ledger::Entry: Clone + PartialEq + Send + Sync + serde::Serialize + serde::de::DeserializeOwned + std::fmt::Debug);
    let _ = Lane::Band { 0: any::<u8>() };
    match any::<Lane>() { Lane::Wide { .. } | Lane::Narrow { .. } | Lane::Band { .. } => () }
    implements!(Lane: Clone + Copy + Eq + Ord + PartialEq + PartialOrd + Send + Sync + serde::Serialize + serde::de::DeserializeOwned + std::fmt::Debug);
    let _ = LaneBias { lane: any::<Lane>(), cycles: any::<f32>(), sigma_cycles: any::<f32>(), established: any::<bool>(), integer: any::<bool>() };
    implements!(LaneBias: Clone + Copy + PartialEq + Send + Sync + serde::Serialize + serde::de::DeserializeOwned + std::fmt::Debug);
    let _ = Ledger { time: any::<GpsTime>(), agents: any::<u32>(), entries: any::<Vec<gratdiff_wire::ledger::Entry>>(), map: any::<Option<gratdiff_wire::ledger::Map>>() };
    let _: Option<&gratdiff_wire::ledger::Entry> = Ledger::entry(any::<&Ledger>(), any::<Sat>());
    let _: bool = Ledger::is_sound(any::<&Ledger>());
    implements!(Ledger: Clone + Default + PartialEq + Send + Sync + serde::Serialize + serde::de::DeserializeOwned + std::fmt::Debug);
    let _: u8 = gratdiff_wire::ledger::MAX_DEGREE;
    let _: usize = gratdiff_wire::ledger::MAX_ENTRIES;
    let _: usize = gratdiff_wire::ledger::MAX_SIGNALS;
    let _ = gratdiff_wire::ledger::Map { time: any::<GpsTime>(), degree: any::<u8>(), coefficients_tecu: any::<Vec<f32>>(), misfit_tecu: any::<Option<f32>>() };
    implements!(gratdiff_wire::ledger::Map: Clone + PartialEq + Send + Sync + serde::Serialize + serde::de::DeserializeOwned + std::fmt::Debug);
}

fn gratdiff_wire_model() {
    let _ = SignalResidual { signal: any::<Signal>(), frequency_hz: any::<f64>(), code_m: any::<Option<f64>>(), code_bias_guess_m: any::<f64>(), phase_m: any::<Option<f64>>(), arc: any::<GpsTime>() };
    implements!(SignalResidual: Clone + Copy + PartialEq + Send + Sync + serde::Serialize + serde::de::DeserializeOwned + std::fmt::Debug);
    let _ = Track { sat: any::<Sat>(), channel: any::<i8>(), arc: any::<GpsTime>(), code_m: any::<f64>(), code_sigma_m: any::<f64>(), phase_m: any::<f64>(), phase_sigma_m: any::<f64>(), predicted_clock_m: any::<f64>(), predicted_drift_m_s: any::<f64>(), orbit_sigma_m: any::<f64>(), line_of_sight: any::<Vec3>(), elevation_rad: any::<f64>(), wet_mapping: any::<f64>(), code_pair: any::<[u8; 2]>(), phase_pair: any::<[u8; 2]>(), signals: any::<Vec<SignalResidual>>() };
    implements!(Track: Clone + PartialEq + Send + Sync + serde::Serialize + serde::de::DeserializeOwned + std::fmt::Debug);
}

fn gratdiff_wire_news() {
    let _ = EphemerisRecord { reference_time: any::<GpsTime>(), transmitted: any::<Option<GpsTime>>(), frame: any::<Vec<u8>>() };
    implements!(EphemerisRecord: Clone + PartialEq + Send + Sync + serde::Serialize + serde::de::DeserializeOwned + std::fmt::Debug);
    let _: usize = gratdiff_wire::news::MAX_RECORDS;
}

fn gratdiff_wire_port() {
    { fn with<M: gratdiff_wire::Message + 'static>() { let _: Option<Received<M>> = awaited(Inbox::<M>::next(any::<&mut Inbox<M>>())); } }
    let _: Port = Port::new(any::<Bus>(), any::<Subjects>(), any::<Sender>());
    let _: &Bus = Port::bus(any::<&Port>());
    let _: &Sender = Port::sender(any::<&Port>());
    { fn with<M: gratdiff_wire::Message + 'static>() { let _: Result<(), Refusal> = Port::publish::<M>(any::<&mut Port>(), any::<&M>()); } }
    { fn with<M: gratdiff_wire::Message + 'static>() { let _: Result<(), Refusal> = Port::send::<M>(any::<&mut Port>(), any::<&[StationName]>(), any::<&M>()); } }
    let _: () = Port::publish_bytes(any::<&Port>(), any::<&str>(), any::<bytes::Bytes>());
    { fn with<M: gratdiff_wire::Message + 'static>() { let _: Result<Inbox<M>, BusError> = awaited(Port::inbox::<M>(any::<&Port>())); } }
    implements!(Port: Clone + Send + Sync);
    { fn with<M: 'static>() { let _ = Received { from: any::<Sender>(), message: any::<Result<M, Refusal>>() }; } }
}

fn gratdiff_wire_round() {
    let _ = gratdiff_wire::round::Body::Summary { 0: any::<gratdiff_wire::round::Summary>() };
    let _ = gratdiff_wire::round::Body::Scalar { 0: any::<ScalarStep>() };
    match any::<gratdiff_wire::round::Body>() { gratdiff_wire::round::Body::Summary { .. } | gratdiff_wire::round::Body::Scalar { .. } | gratdiff_wire::round::Body::Request { .. } => () }
    implements!(gratdiff_wire::round::Body: Clone + Send + Sync + serde::Serialize + serde::de::DeserializeOwned + std::fmt::Debug);
    let _ = Evidence { step_weight: any::<f32>(), step_m: any::<f32>(), step_m2: any::<f32>(), misfit: any::<f32>(), drift: any::<f32>(), sentenced: any::<f32>() };
    implements!(Evidence: Clone + Copy + Default + PartialEq + Send + Sync + serde::Serialize + serde::de::DeserializeOwned + std::fmt::Debug);
    let _: usize = gratdiff_wire::round::MAX_AGENTS;
    let _ = ScalarStep { unknowns: any::<std::sync::Arc<[Unknown]>>(), adapted: any::<Vec<f64>>(), tracker_sum: any::<Vec<f64>>() };
    implements!(ScalarStep: Clone + PartialEq + Send + Sync + serde::Serialize + serde::de::DeserializeOwned + std::fmt::Debug);
    { fn with<E: 'static>() { let _ = gratdiff_wire::round::Summary { weight: any::<f64>(), agents: any::<Vec<u8>>(), orbit_id: any::<Option<u32>>(), founded: any::<Option<GpsTime>>(), clocks: any::<Term<E>>(), tallies: any::<Vec<Tally>>(), slow: any::<Option<std::sync::Arc<SlowBlocks>>>(), suspicion: any::<f32>() }; } }
    { fn with<E: gratdiff_wire::term::Entry + 'static>() { let _: u32 = gratdiff_wire::round::Summary::<E>::agent_count(any::<&gratdiff_wire::round::Summary<E>>()); } }
    { fn with<E: gratdiff_wire::term::Entry + 'static>() { let _: f64 = gratdiff_wire::round::Summary::<E>::sum_factor(any::<&gratdiff_wire::round::Summary<E>>()); } }
    { fn with<E: gratdiff_wire::term::Entry + 'static, F: gratdiff_wire::term::Entry + 'static>() { let _: gratdiff_wire::round::Summary<F> = gratdiff_wire::round::Summary::<E>::cast::<F>(any::<&gratdiff_wire::round::Summary<E>>()); } }
    let _ = Tally { settled: any::<f32>(), surprised: any::<f32>(), orbit_variance_m2: any::<f32>(), code_weight: any::<f32>(), code_offset_m: any::<f32>(), fold_weight: any::<f32>(), fold_m: any::<f32>(), stiffness: any::<f32>(), evidence: any::<Evidence>() };
    let _: () = Tally::add(any::<&mut Tally>(), any::<f32>(), any::<&Tally>());
    implements!(Tally: Clone + Copy + Default + PartialEq + Send + Sync + serde::Serialize + serde::de::DeserializeOwned + std::fmt::Debug);
}

fn gratdiff_wire_slow() {
    let _ = CodeTally { sat: any::<Sat>(), signal: any::<Signal>(), tracking: any::<f32>(), guess_m: any::<f32>(), weight: any::<f32>(), remainder_m: any::<f32>() };
    implements!(CodeTally: Clone + Copy + PartialEq + Send + Sync + serde::Serialize + serde::de::DeserializeOwned + std::fmt::Debug);
    let _ = LaneTally { sat: any::<Sat>(), lane: any::<Lane>(), stations: any::<f32>(), weight: any::<f32>(), phasor: any::<[f32; 2]>(), seed: any::<Option<(u32, f32)>>() };
    implements!(LaneTally: Clone + Copy + PartialEq + Send + Sync + serde::Serialize + serde::de::DeserializeOwned + std::fmt::Debug);
    let _ = SlowBlocks { latest: any::<Option<GpsTime>>(), ledger: any::<Option<(std::sync::Arc<Ledger>, u16)>>(), lanes: any::<Vec<LaneTally>>(), codes: any::<Vec<CodeTally>>(), dispersive: any::<Term>(), map: any::<Term>(), map_misfit: any::<[f32; 2]>() };
    let _: Result<(), &'static str> = SlowBlocks::validate(any::<&SlowBlocks>(), any::<GpsTime>());
    let _: bool = SlowBlocks::is_convex(any::<&SlowBlocks>());
    implements!(SlowBlocks: Clone + Default + PartialEq + Send + Sync + serde::Serialize + serde::de::DeserializeOwned + std::fmt::Debug);
    let _: u32 = gratdiff_wire::slow::harmonic(any::<u8>(), any::<u8>(), any::<bool>());
}

fn gratdiff_wire_solution() {
    let _ = gratdiff_wire::solution::CodeBias { signal: any::<Signal>(), bias_m: any::<f64>(), sigma_m: any::<f64>() };
    implements!(gratdiff_wire::solution::CodeBias: Clone + Copy + PartialEq + Send + Sync + serde::Serialize + serde::de::DeserializeOwned + std::fmt::Debug);
    let _ = gratdiff_wire::solution::Convergence { rounds: any::<u32>(), disagreement_m: any::<f64>(), gradient_norm: any::<f64>(), received: any::<u32>(), lost: any::<u32>() };
    implements!(gratdiff_wire::solution::Convergence: Clone + Copy + Default + PartialEq + Send + Sync + serde::Serialize + serde::de::DeserializeOwned + std::fmt::Debug);
    let _ = LocalState { position_m: any::<Vec3>(), position_sigma_m: any::<Option<f64>>(), contributing: any::<bool>(), zenith_delay_m: any::<f64>(), zenith_sigma_m: any::<f64>(), residuals: any::<Vec<Residual>>() };
    implements!(LocalState: Clone + PartialEq + Send + Sync + serde::Serialize + serde::de::DeserializeOwned + std::fmt::Debug);
    let _ = gratdiff_wire::solution::PhaseBias { signal: any::<Signal>(), bias_m: any::<f64>(), sigma_m: any::<f64>(), integer: any::<bool>(), wide_lane_integer: any::<bool>(), discontinuities: any::<u8>() };
    implements!(gratdiff_wire::solution::PhaseBias: Clone + Copy + PartialEq + Send + Sync + serde::Serialize + serde::de::DeserializeOwned + std::fmt::Debug);
    let _ = Residual { sat: any::<Sat>(), code_m: any::<f32>(), phase_m: any::<f32>() };
    implements!(Residual: Clone + Copy + PartialEq + Send + Sync + serde::Serialize + serde::de::DeserializeOwned + std::fmt::Debug);
    let _ = SatBiases { sat: any::<Sat>(), code: any::<Vec<gratdiff_wire::solution::CodeBias>>(), phase: any::<Vec<gratdiff_wire::solution::PhaseBias>>() };
    implements!(SatBiases: Clone + PartialEq + Send + Sync + serde::Serialize + serde::de::DeserializeOwned + std::fmt::Debug);
    let _ = SatClock { sat: any::<Sat>(), clock_m: any::<f64>(), sigma_m: any::<f64>(), stations: any::<u16>(), withheld: any::<Option<Withheld>>() };
    implements!(SatClock: Clone + Copy + PartialEq + Send + Sync + serde::Serialize + serde::de::DeserializeOwned + std::fmt::Debug);
    let _ = SlowProducts { time: any::<GpsTime>(), biases: any::<Vec<SatBiases>>(), vtec: any::<Option<gratdiff_wire::solution::Vtec>>() };
    implements!(SlowProducts: Clone + Default + PartialEq + Send + Sync + serde::Serialize + serde::de::DeserializeOwned + std::fmt::Debug);
    let _ = gratdiff_wire::solution::Vtec { height_m: any::<f64>(), degree: any::<u8>(), coefficients_tecu: any::<Vec<f64>>(), quality_tecu: any::<f64>() };
    implements!(gratdiff_wire::solution::Vtec: Clone + PartialEq + Send + Sync + serde::Serialize + serde::de::DeserializeOwned + std::fmt::Debug);
    match any::<Withheld>() { Withheld::TooFewStations { .. } | Withheld::NotTied { .. } | Withheld::Misfit { .. } | Withheld::Disagreement { .. } | Withheld::NoOrbit { .. } | Withheld::NoEphemeris { .. } | Withheld::OutOfRange { .. } => () }
    let _: (&'static str, &'static str) = Withheld::describe(any::<Withheld>());
    implements!(Withheld: Clone + Copy + Eq + Ord + PartialEq + PartialOrd + Send + Sync + serde::Serialize + serde::de::DeserializeOwned + std::fmt::Debug + std::hash::Hash);
}

fn gratdiff_wire_subject() {
    let _ = Sender::Station { 0: any::<StationName>() };
    let _ = Sender::Broadcaster { 0: any::<StationName>() };
    match any::<Sender>() { Sender::Station { .. } | Sender::Broadcaster { .. } => () }
    let _: &StationName = Sender::name(any::<&Sender>());
    let _: &'static str = Sender::role(any::<&Sender>());
    let _: Option<Sender> = Sender::of(any::<&str>());
    implements!(Sender: Clone + Eq + Ord + PartialEq + PartialOrd + Send + Sync + std::fmt::Debug + std::fmt::Display + std::hash::Hash);
    let _: Subjects = Subjects::new(any::<&str>());
    let _: String = Subjects::of(any::<&Subjects>(), any::<&Sender>(), any::<&str>());
    let _: String = Subjects::of_any_station(any::<&Subjects>(), any::<&str>());
    let _: String = Subjects::of_anyone(any::<&Subjects>(), any::<&str>());
    implements!(Subjects: Clone + Eq + PartialEq + Send + Sync + std::fmt::Debug);
    let _: String = gratdiff_wire::subject::escape(any::<&str>());
    let _: String = gratdiff_wire::subject::round_topic(any::<&StationName>());
}

fn gratdiff_wire_term() {
    let _: usize = gratdiff_wire::term::MAX_UNKNOWNS;
    { fn with<E: 'static>() { let _ = Term { unknowns: any::<Vec<Unknown>>(), point: any::<Vec<f64>>(), gradient: any::<Vec<f64>>(), row_sums: any::<Vec<f64>>(), couplings: any::<Vec<E>>() }; } }
    { fn with<E: gratdiff_wire::term::Entry + 'static>() { let _: Term<E> = Term::<E>::new(any::<Vec<Unknown>>(), any::<Vec<f64>>(), any::<Vec<f64>>(), any::<&nalgebra::DMatrix<f64>>()); } }
    { fn with<E: gratdiff_wire::term::Entry + 'static>() { let _: &[E] = Term::<E>::row(any::<&Term<E>>(), any::<usize>()); } }
    { fn with<E: gratdiff_wire::term::Entry + 'static>() { let _: Vec<f64> = Term::<E>::diagonal(any::<&Term<E>>()); } }
    { fn with<E: gratdiff_wire::term::Entry + 'static>() { let _: nalgebra::DMatrix<f64> = Term::<E>::upper_triangle(any::<&Term<E>>(), any::<f64>()); } }
    { fn with<E: gratdiff_wire::term::Entry + 'static>() { let _: nalgebra::DMatrix<f64> = Term::<E>::curvature(any::<&Term<E>>()); } }
    { fn with<E: gratdiff_wire::term::Entry + 'static>() { let _: Vec<f64> = Term::<E>::gradient_at(any::<&Term<E>>(), any::<&[f64]>()); } }
    { fn with<E: gratdiff_wire::term::Entry + 'static, F: gratdiff_wire::term::Entry + 'static>() { let _: Term<F> = Term::<E>::cast::<F>(any::<&Term<E>>()); } }
    { fn with<E: gratdiff_wire::term::Entry + 'static>() { let _: Result<(), &'static str> = Term::<E>::validate(any::<&Term<E>>()); } }
    { fn with<E: gratdiff_wire::term::Entry + 'static>() { let _: bool = Term::<E>::is_convex(any::<&Term<E>>()); } }
    let _ = Unknown { 0: any::<u32>() };
    let _: Option<Sat> = Unknown::sat(any::<Unknown>());
    implements!(Unknown: Clone + Copy + Eq + From<Sat> + Ord + PartialEq + PartialOrd + Send + Sync + serde::Serialize + serde::de::DeserializeOwned + std::fmt::Debug + std::hash::Hash);
    let _: usize = gratdiff_wire::term::row_start(any::<usize>());
}
