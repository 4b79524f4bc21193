//! Browsers that have signed in. Their cookie is a random name for a token, never the token
//! itself, and a restart forgets it.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex};

use http::header::{COOKIE, HeaderMap};

use crate::daemon::Token;
use crate::daemon::tokens::{hash_secret, new_secret};
use crate::error::Result;
use crate::numbering::Time;
use crate::store::locked;

const COOKIE_NAME: &str = "allot_session";
const COOKIE_ATTRIBUTES: &str = "Path=/; HttpOnly; SameSite=Strict";
const LIFETIME_SECONDS: i64 = 12 * 3_600;
/// A further sign-in ends the token's oldest session.
const SESSIONS_A_TOKEN: usize = 100;

/// They are kept by the hash of their id, so that the time a look-up takes says nothing of the id.
#[derive(Default)]
pub struct Sessions(Mutex<BTreeMap<String, Session>>);

struct Session {
    token: Arc<Token>,
    expires: Time,
}

impl Session {
    fn is_live(&self, now: Time) -> bool {
        self.expires > now && self.token.is_live(now)
    }
}

impl Sessions {
    /// Returns the `Set-Cookie` value. A `secure` cookie travels only over https.
    pub fn begin(&self, token: Arc<Token>, now: Time, secure: bool) -> Result<String> {
        let id = new_secret()?;

        let mut sessions = locked(&self.0);
        sessions.retain(|_, session| session.is_live(now));
        make_room(&mut sessions, &token);
        let expires = now.plus_seconds(LIFETIME_SECONDS);
        sessions.insert(hash_secret(&id), Session { token, expires });

        let secure = if secure { "; Secure" } else { "" };
        Ok(format!("{COOKIE_NAME}={id}; {COOKIE_ATTRIBUTES}{secure}"))
    }

    /// The token behind a session that is still live.
    pub fn token(&self, id: &str, now: Time) -> Option<Arc<Token>> {
        let sessions = locked(&self.0);
        let session = sessions.get(&hash_secret(id))?;
        session.is_live(now).then(|| session.token.clone())
    }

    pub fn end(&self, id: &str) {
        locked(&self.0).remove(&hash_secret(id));
    }

    /// The session that a request names.
    pub fn id(headers: &HeaderMap) -> Option<&str> {
        // Other software on the same host may have set cookies that are not ASCII.
        let lines = headers.get_all(COOKIE).iter();
        lines
            .filter_map(|line| str::from_utf8(line.as_bytes()).ok())
            .flat_map(|line| line.split(';'))
            .find_map(|pair| pair.trim().strip_prefix(COOKIE_NAME)?.strip_prefix('='))
    }

    /// The `Set-Cookie` value that makes a browser forget its session.
    pub fn forget() -> String {
        format!("{COOKIE_NAME}=; {COOKIE_ATTRIBUTES}; Max-Age=0")
    }
}

fn make_room(sessions: &mut BTreeMap<String, Session>, token: &Arc<Token>) {
    let of_token: Vec<_> = sessions
        .iter()
        .filter(|(_, session)| Arc::ptr_eq(&session.token, token))
        .collect();
    if of_token.len() < SESSIONS_A_TOKEN {
        return;
    }

    let oldest = of_token.iter().min_by_key(|(_, session)| session.expires);
    if let Some(key) = oldest.map(|&(key, _)| key.clone()) {
        sessions.remove(&key);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::convert::Convert;
    use crate::daemon::{ADMIN_TOKEN_FILE, Tokens};
    use crate::store::DataDir;

    #[test]
    fn sessions_expire_and_cannot_pile_up() {
        let folder = tempfile::tempdir().unwrap();
        let dir = DataDir::open(&folder.path().join("data")).unwrap();
        let tokens = Tokens::open(&dir, Time(0)).unwrap();
        let secret = std::fs::read_to_string(dir.path().join(ADMIN_TOKEN_FILE)).unwrap();
        let token = tokens.find(secret.trim()).unwrap();

        // There is one sign-in a second, and one more than a token may have.
        let sessions = Sessions::default();
        let mut ids = Vec::new();
        for second in 0..=SESSIONS_A_TOKEN.to_i64() {
            let cookie = sessions.begin(token.clone(), Time(second), false).unwrap();
            let headers = HeaderMap::from_iter([(COOKIE, cookie.parse().unwrap())]);
            ids.push(Sessions::id(&headers).unwrap().to_owned());
        }

        let is_live = |id: &str, second| sessions.token(id, Time(second)).is_some();
        assert!(!is_live(&ids[0], 200));
        assert!(is_live(&ids[1], LIFETIME_SECONDS));
        assert!(!is_live(&ids[1], LIFETIME_SECONDS + 1));
    }
}
