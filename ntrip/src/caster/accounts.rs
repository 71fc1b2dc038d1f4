//! Who may log in.

use std::collections::HashMap;
use std::fmt;
use std::sync::{Arc, OnceLock};

use argon2::password_hash::{Output, PasswordHashString, SaltString};
use argon2::{Algorithm, Argon2, Params, PasswordHasher, PasswordVerifier};
use tokio::sync::Semaphore;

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
    let salt = SaltString::encode_b64(&random_salt()).expect("16 bytes make a salt");
    let hash = Argon2::default().hash_password(password.as_bytes(), &salt);
    hash.expect("the default parameters are valid").to_string()
}

/// A user of a caster.
#[derive(Clone)]
pub struct Account {
    user: String,
    hash: PasswordHashString,
    /// A quick digest of the password, once it has been seen to be right. Without it, thousands of
    /// rovers that share a login would take minutes to return after an outage.
    verified: OnceLock<Output>,
}

impl Account {
    /// A user whose password has this hash.
    pub fn new(user: impl Into<String>, password_hash: &str) -> Result<Self, BadHash> {
        let hash = PasswordHashString::new(password_hash.trim()).map_err(|_| BadHash)?;
        let affordable = |params: Params| params.m_cost() <= MAX_HASH_MEMORY_KIB;
        let usable = Algorithm::try_from(hash.algorithm()).is_ok()
            && Params::try_from(&hash.password_hash()).is_ok_and(affordable)
            && hash.hash().is_some();
        usable.then(|| Self { user: user.into(), hash, verified: OnceLock::new() }).ok_or(BadHash)
    }
}

impl fmt::Debug for Account {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_struct("Account").field("user", &self.user).finish_non_exhaustive()
    }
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

    pub(super) async fn admit(&self, login: Option<Login>) -> bool {
        let Some(anyone) = self.by_user.values().next() else { return true };
        let Some(Login { user, password }) = login else { return false };
        let Some(digest) = self.digest(&password) else { return false };
        let account = self.by_user.get(&user);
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
            Argon2::default().verify_password(password.as_bytes(), &hash.password_hash()).is_ok()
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
            assert_eq!(accounts.admit(Some(Login::new(user, password))).await, admitted);
        }
        assert!(!accounts.admit(None).await);
    }

    #[test]
    fn refuses_what_is_no_usable_hash() {
        let greedy = REFERENCE.replace("65536", "4000000000");
        for text in ["hunter2", "$argon2id$v=19$m=8,t=1,p=1", "$scrypt$ln=1$c29tZXNhbHQ", &greedy] {
            assert_eq!(Account::new("ann", text).unwrap_err(), BadHash);
        }
    }
}
