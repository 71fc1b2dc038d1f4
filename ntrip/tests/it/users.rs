//! A caster's users: their rights, changes to them, and what is told of them.

use std::sync::LazyLock;

use gratdiff_ntrip::{
    Account, CasterSettings, Client, Event, LinkError, Operator, Outcome, hash_password,
};

use crate::rig::{Rig, remote, soon, until_lost};

fn account(user: &str) -> Account {
    static HASH: LazyLock<String> = LazyLock::new(|| hash_password("secret"));
    Account::new(user, &HASH).unwrap()
}

fn with(accounts: impl Into<Vec<Account>>) -> CasterSettings {
    CasterSettings { accounts: accounts.into(), ..CasterSettings::default() }
}

fn client(rig: &Rig, login: &str) -> Client {
    Client::start(remote(&format!("ntrip://{login}@{}/DATA", rig.address)))
}

async fn admitted(rig: &Rig, login: &str) -> Client {
    let mut client = client(rig, login);
    let first = soon(client.next()).await;
    assert!(matches!(first, Event::Connected), "{login}: {first:?}");
    client
}

#[tokio::test]
async fn a_change_drops_those_who_lost_access_and_nobody_else() {
    let rig = Rig::start(CasterSettings::default());
    let mut anonymous = admitted(&rig, "").await;
    let users = ["stays", "removed", "new-password", "barred", "limited"];
    assert_eq!(rig.caster.change(with(users.map(account))).unwrap(), 1);
    assert!(matches!(until_lost(&mut anonymous).await.1, LinkError::Closed));
    assert!(matches!(until_lost(&mut anonymous).await.1, LinkError::Unauthorised));
    drop(anonymous);

    let mut clients = Vec::new();
    for user in ["stays", "limited"].iter().chain(&users[1..]) {
        clients.push(admitted(&rig, &format!("{user}:secret")).await);
    }
    let changed = [
        account("stays").with_mountpoints(vec!["DATA".into()]),
        Account::new("new-password", &hash_password("another")).unwrap(),
        account("barred").with_mountpoints(vec!["OTHER".into()]),
        account("limited").with_max_connections(1),
    ];
    assert_eq!(rig.caster.change(with(changed)).unwrap(), 4);
    rig.stream.send("later");
    for (place, client) in clients.iter_mut().enumerate().skip(2) {
        assert_eq!(until_lost(client).await.0, b"");
        let refusal = until_lost(client).await.1.to_string();
        assert!(
            refusal.contains(if place == 5 { "429" } else { "refused the login" }),
            "{refusal}"
        );
    }
    for client in &mut clients[..2] {
        assert!(matches!(soon(client.next()).await, Event::Data(data) if data == "later"));
    }
    let listed = rig.caster.clients().into_iter().map(|client| client.user.unwrap());
    assert_eq!(listed.collect::<Vec<_>>(), ["stays", "limited"]);
    // The place that one leaves is the other's.
    drop(clients.remove(1));
    soon(async { while !matches!(clients[4].next().await, Event::Connected) {} }).await;
}

#[tokio::test]
async fn the_log_has_failed_logins_and_no_password() {
    let rig = Rig::start(with([account("ann")]));
    let mut log = rig.caster.accesses();
    for (login, outcome, user) in [
        ("", Outcome::NoLogin, None),
        // In Base64: ann:hunter2, and hunter2:ann.
        ("YW5uOmh1bnRlcjI=", Outcome::WrongPassword, Some("ann")),
        ("aHVudGVyMjphbm4=", Outcome::UnknownUser, None),
    ] {
        let request = format!("GET /DATA HTTP/1.0\r\nAuthorization: Basic {login}\r\n\r\n");
        assert!(rig.answer(&request).await.starts_with("HTTP/1.1 401"));
        let access = soon(log.recv()).await.unwrap();
        assert_eq!((access.outcome, access.visitor.user.as_deref()), (outcome, user));
        assert!(!format!("{access:?}").contains("hunter2"));
    }
    rig.answer("GET /a%0Ab HTTP/1.0\r\n\r\n").await;
    assert_eq!(soon(log.recv()).await.unwrap().visitor.mountpoint, "a?b");

    let mut client = admitted(&rig, "ann:secret").await;
    rig.stream.send("12345");
    soon(client.next()).await;
    drop(client);
    assert_eq!(soon(log.recv()).await.unwrap().outcome, Outcome::Connected);
    let left = soon(log.recv()).await.unwrap();
    assert_eq!((left.outcome, left.visitor.sent_bytes), (Outcome::Left, 10));
    assert!(left.visitor.agent.starts_with("NTRIP gratdiff/") && rig.caster.clients().is_empty());
}

#[tokio::test]
async fn the_sourcetable_names_the_caster_and_its_network() {
    let (rig, mut operator) = (Rig::start(with([account("ann")])), Operator::default());
    (operator.name, operator.network, operator.country) = ("A; B".into(), "n".into(), "NLD".into());
    (operator.latitude_deg, operator.longitude_deg) = (52.1, 5.18);
    rig.caster.describe(operator);
    let answer = rig.answer("GET / HTTP/1.0\r\nHost: caster.example:80\r\n\r\n").await;
    let lines: Vec<_> = answer.split_once("\r\n\r\n").unwrap().1.lines().collect();
    let expected = [
        "CAS;caster.example;80;n;A, B;0;NLD;52.10;5.18;0.0.0.0;0;none",
        "NET;n;A, B;B;N;none;none;none;none",
        "STR;DATA;;;;0;;;NLD;52.10;5.18;0;0;;none;B;N;0;",
        "ENDSOURCETABLE",
    ];
    assert_eq!(lines, expected);
}
