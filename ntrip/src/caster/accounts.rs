//! Who may log in.

use std::collections::HashMap;
use std::fmt;
use std::sync::{Arc, OnceLock};

use argon2::password_hash::phc::{Output, PasswordHash};
use argon2::{Algorithm, Argon2, Params, PasswordHasher, PasswordVerifier};
use tokio::sync::Semaphore;

use super::Outcome;
use crate::{Login, tls};

/// Each check takes a core and the hash's memory, 19 MiB by default.
const CHECKS_AT_ONCE: usize = 2;
const MAX_HASH_MEMORY_KIB: u32 = 1 << 20;

/// Text that is no password hash. It is not quoted: it may well be the password.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("the password hash is not an Argon2 hash of at most 1 GiB, such as $argon2id$v=19$...")]
pub struct BadHash;

fn random_salt() -> [u8; 16] {
    let mut salt = [0; 16];
    tls::provider().secure_random.fill(&mut salt).expect("the system has random numbers");
    salt
}

/// The Argon2id hash of a password with a fresh salt, in the form that [`Account::new`] takes.
pub fn hash_password(password: &str) -> String {
    let hash = Argon2::default().hash_password_with_salt(password.as_bytes(), &random_salt());
    hash.expect("the default parameters are valid").to_string()
}

/// A user of a caster.
#[derive(Clone)]
pub struct Account {
    user: String,
    hash: PasswordHash,
    /// A quick digest of the password, once it has been seen to be right. Without it, thousands of
    /// rovers that share a login would take minutes to return after an outage.
    verified: Arc<OnceLock<Output>>,
    mountpoints: Option<Vec<String>>,
    max_connections: usize,
}

impl Account {
    /// A user whose password has this hash.
    pub fn new(user: impl Into<String>, password_hash: &str) -> Result<Self, BadHash> {
        let hash = PasswordHash::new(password_hash.trim()).map_err(|_| BadHash)?;
        let affordable = |params: Params| params.m_cost() <= MAX_HASH_MEMORY_KIB;
        let usable = Algorithm::try_from(hash.algorithm.as_str()).is_ok()
            && Params::try_from(&hash).is_ok_and(affordable)
            && hash.hash.is_some();
        let (user, verified) = (user.into(), Arc::default());
        let account = Self { user, hash, verified, mountpoints: None, max_connections: usize::MAX };
        usable.then_some(account).ok_or(BadHash)
    }

    /// Lets the user have these mountpoints only.
    #[must_use]
    pub fn with_mountpoints(self, mountpoints: Vec<String>) -> Self {
        Self { mountpoints: Some(mountpoints), ..self }
    }

    /// Lets the user have this many streams at once.
    #[must_use]
    pub fn with_max_connections(self, max_connections: usize) -> Self {
        Self { max_connections, ..self }
    }
}

impl fmt::Debug for Account {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_struct("Account").field("user", &self.user).finish_non_exhaustive()
    }
}

/// A user who has given the password of this hash.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Proof {
    pub(super) user: String,
    hash: PasswordHash,
}

pub(super) struct Accounts {
    by_user: HashMap<String, Account>,
    checks: Arc<Semaphore>,
    digest_salt: [u8; 16],
}

impl Accounts {
    /// Fails with the name of a user who is there twice.
    pub(super) fn new(accounts: Vec<Account>) -> Result<Self, String> {
        let mut by_user = HashMap::new();
        for account in accounts {
            if let Some(twin) = by_user.insert(account.user.clone(), account) {
                return Err(twin.user);
            }
        }
        let checks = Arc::new(Semaphore::new(CHECKS_AT_ONCE));
        Ok(Self { by_user, checks, digest_salt: random_salt() })
    }

    /// Takes over from `before`, with what it has learned of the passwords that stay.
    pub(super) fn succeeding(mut self, before: &Self) -> Self {
        for (user, account) in &mut self.by_user {
            let same = before.by_user.get(user).filter(|known| known.hash == account.hash);
            account.verified = same.map(|known| Arc::clone(&known.verified)).unwrap_or_default();
        }
        Self { checks: Arc::clone(&before.checks), digest_salt: before.digest_salt, ..self }
    }

    pub(super) fn knows(&self, user: &str) -> bool {
        self.by_user.contains_key(user)
    }

    /// Whether a client may have `mountpoint` while its user has `open` other streams.
    pub(super) fn allow(
        &self,
        proof: Option<&Proof>,
        mountpoint: &str,
        open: usize,
    ) -> Result<(), Outcome> {
        if !self.are_needed() {
            return Ok(());
        }
        let proof = proof.ok_or(Outcome::NoLogin)?;
        let account = self.by_user.get(&proof.user).ok_or(Outcome::UnknownUser)?;
        let mountpoints = account.mountpoints.as_ref();
        if account.hash != proof.hash {
            Err(Outcome::WrongPassword)
        } else if mountpoints.is_some_and(|names| names.iter().all(|name| name != mountpoint)) {
            Err(Outcome::Forbidden)
        } else if open >= account.max_connections {
            Err(Outcome::UserLimit)
        } else {
            Ok(())
        }
    }

    pub(super) fn are_needed(&self) -> bool {
        !self.by_user.is_empty()
    }

    /// Argon2 at its cheapest, 8 KiB and one pass. An `Output` compares in constant time.
    fn digest(&self, password: &str) -> Option<Output> {
        let cheapest = Argon2::from(Params::new(Params::MIN_M_COST, 1, 1, None).ok()?);
        let mut digest = [0; 32];
        cheapest.hash_password_into(password.as_bytes(), &self.digest_salt, &mut digest).ok()?;
        Output::new(&digest).ok()
    }

    /// Who the client has proved to be; nobody, if no login is needed.
    pub(super) async fn identify(&self, login: Option<Login>) -> Result<Option<Proof>, Outcome> {
        let Some(anyone) = self.by_user.values().next() else { return Ok(None) };
        let Login { user, password } = login.ok_or(Outcome::NoLogin)?;
        let account = self.by_user.get(&user);
        let is_right = self.verify(account, anyone, password).await;
        let hash = account.ok_or(Outcome::UnknownUser)?.hash.clone();
        is_right.then_some(Some(Proof { user, hash })).ok_or(Outcome::WrongPassword)
    }

    async fn verify(&self, account: Option<&Account>, anyone: &Account, password: String) -> bool {
        let Some(digest) = self.digest(&password) else { return false };
        let is_known = || account.is_some_and(|account| account.verified.get() == Some(&digest));
        if is_known() {
            return true;
        }
        let Ok(permit) = Arc::clone(&self.checks).acquire_owned().await else { return false };
        if is_known() {
            return true;
        }
        // An unknown user is checked against somebody's hash too, so that time tells no names.
        let hash = account.unwrap_or(anyone).hash.clone();
        let check = tokio::task::spawn_blocking(move || {
            let _held_even_if_the_client_left = permit;
            Argon2::default().verify_password(password.as_bytes(), &hash).is_ok()
        });
        let (Ok(true), Some(account)) = (check.await, account) else { return false };
        let _ = account.verified.set(digest);
        true
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The example in the README of Argon2's reference implementation.
    const REFERENCE: &str =
        "$argon2i$v=19$m=65536,t=2,p=4$c29tZXNhbHQ$RdescudvJCsgt3ub+b+dWRWJTmaaJObG";

    #[tokio::test]
    async fn takes_a_hash_made_elsewhere_and_only_for_its_user() {
        let accounts = Accounts::new(vec![Account::new("ann", REFERENCE).unwrap()]).unwrap();
        for (user, password, admitted) in [
            ("bob", "password", false),
            ("ann", "password", true),
            ("ann", "password", true),
            ("ann", "Password", false),
        ] {
            assert_eq!(accounts.identify(Some(Login::new(user, password))).await.is_ok(), admitted);
        }
        assert_eq!(accounts.identify(None).await, Err(Outcome::NoLogin));
    }

    #[test]
    fn refuses_what_is_no_usable_hash() {
        let greedy = REFERENCE.replace("65536", "4000000000");
        for text in ["hunter2", "$argon2id$v=19$m=8,t=1,p=1", "$scrypt$ln=1$c29tZXNhbHQ", &greedy] {
            assert_eq!(Account::new("ann", text).unwrap_err(), BadHash);
        }
    }
}
