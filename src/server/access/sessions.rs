//! Browsers that have signed in. Their cookie is a random name for a token, never the token, and a restart forgets it.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use http::header::{COOKIE, HeaderMap};

use crate::daemon::tokens::{Token, hash, random_hex};
use crate::error::Result;

const COOKIE_NAME: &str = "allot_session";
const LIFETIME_SECONDS: i64 = 12 * 3_600;
/// For one token. A further sign-in ends the oldest.
const SESSIONS: usize = 100;

/// By the hash of the cookie, so that the time a look-up takes says nothing of it.
#[derive(Default)]
pub struct Sessions(Mutex<BTreeMap<String, Session>>);

struct Session {
    token: Arc<Token>,
    expires: i64,
}

impl Sessions {
    /// Returns the `Set-Cookie` value.
    pub fn begin(&self, token: Arc<Token>, now: i64, secure: bool) -> Result<String> {
        let id = random_hex()?;
        let mut sessions = self.lock();
        sessions.retain(|_, session| session.expires > now && session.token.is_live());
        let siblings = || {
            sessions
                .iter()
                .filter(|(_, session)| Arc::ptr_eq(&session.token, &token))
        };
        if siblings().count() >= SESSIONS
            && let Some(oldest) = siblings()
                .min_by_key(|(_, session)| session.expires)
                .map(|(key, _)| key.clone())
        {
            sessions.remove(&oldest);
        }
        sessions.insert(
            hash(&id),
            Session {
                token,
                expires: now.saturating_add(LIFETIME_SECONDS),
            },
        );
        Ok(format!(
            "{COOKIE_NAME}={id}; Path=/; HttpOnly; SameSite=Strict{}",
            if secure { "; Secure" } else { "" }
        ))
    }

    pub fn token(&self, id: &str, now: i64) -> Option<Arc<Token>> {
        let sessions = self.lock();
        let session = sessions.get(&hash(id))?;
        (session.expires > now && session.token.is_live()).then(|| session.token.clone())
    }

    pub fn end(&self, id: &str) {
        self.lock().remove(&hash(id));
    }

    /// The session that a request names.
    pub fn id(headers: &HeaderMap) -> Option<&str> {
        // Other software on the same host may have set cookies that are not ASCII.
        let lines = headers
            .get_all(COOKIE)
            .iter()
            .filter_map(|line| str::from_utf8(line.as_bytes()).ok());
        lines
            .flat_map(|line| line.split(';'))
            .find_map(|pair| pair.trim().strip_prefix(COOKIE_NAME)?.strip_prefix('='))
    }

    /// The `Set-Cookie` value that makes a browser forget its session.
    pub fn forget() -> String {
        format!("{COOKIE_NAME}=; Path=/; HttpOnly; SameSite=Strict; Max-Age=0")
    }

    fn lock(&self) -> MutexGuard<'_, BTreeMap<String, Session>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

#[cfg(test)]
mod tests {
    use super::super::{Role, Tokens};
    use super::*;
    use crate::store::DataDir;

    #[test]
    fn sessions_expire_and_cannot_pile_up() {
        let folder = tempfile::tempdir().unwrap();
        let tokens = Tokens::open(&DataDir::open(&folder.path().join("data")).unwrap(), 0).unwrap();
        let token = tokens
            .find(&tokens.create("wall", Role::Monitor, None, 0).unwrap().1)
            .unwrap();
        let sessions = Sessions::default();
        let begin = |now| {
            let cookie = sessions.begin(token.clone(), now, false).unwrap();
            Sessions::id(&HeaderMap::from_iter([(COOKIE, cookie.parse().unwrap())]))
                .unwrap()
                .to_owned()
        };
        let ids: Vec<String> = (0..=SESSIONS as i64).map(begin).collect();
        assert!(sessions.token(&ids[0], 200).is_none());
        assert!(sessions.token(&ids[1], LIFETIME_SECONDS).is_some());
        assert!(sessions.token(&ids[1], LIFETIME_SECONDS + 1).is_none());
    }
}
