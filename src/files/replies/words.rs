//! The words that clerks, forms and the post use for a reply.

use crate::assembly::reply::Reply;
use crate::error::files::NotAReply;
use crate::population::text::plain;

/// The words for each reply, without accents: a line each of English, German, French, Italian and
/// Dutch.
const WORDS: [(Reply, &str); 4] = [
    (
        Reply::Accepted,
        "accepted,accept,accepts,yes,y,true,1,\
         ja,j,zusage,zugesagt,angenommen,wahr,\
         oui,accepte,acceptee,vrai,\
         si,accettato,accettata,accetta,vero,\
         aanvaard,geaccepteerd,toegezegd,waar",
    ),
    (
        Reply::Declined,
        "declined,decline,declines,refused,no,n,false,0,\
         nein,absage,abgesagt,abgelehnt,falsch,\
         non,refus,refuse,refusee,declinee,faux,\
         rifiutato,rifiutata,rifiuta,rifiuto,falso,\
         nee,neen,geweigerd,afgewezen,afgezegd,onwaar",
    ),
    (
        Reply::Silent,
        "no reply,noreply,no answer,no response,silent,\
         keine antwort,keine ruckmeldung,keine rueckmeldung,\
         sans reponse,pas de reponse,aucune reponse,\
         nessuna risposta,senza risposta,\
         geen antwoord,geen reactie",
    ),
    (
        Reply::Ineligible,
        "ineligible,not eligible,\
         nicht berechtigt,unberechtigt,nicht wahlbar,nicht teilnahmeberechtigt,\
         non eligible,\
         non idoneo,non idonea,ineleggibile,non eleggibile,\
         niet verkiesbaar,onverkiesbaar,niet gerechtigd",
    ),
];

/// Who has died or moved away is no longer eligible. The languages are as above.
const GONE: &str = "deceased,dead,died,passed away,moved,moved away,moved out,gone away,emigrated,\
     verstorben,gestorben,tot,verzogen,unbekannt verzogen,weggezogen,fortgezogen,umgezogen,\
     abgemeldet,ausgewandert,\
     decede,decedee,decede(e),deces,dcd,mort,morte,demenage,demenagee,demenage(e),a demenage,\
     demenagement,parti,partie,parti sans laisser d'adresse,radie,radiee,\
     deceduto,deceduta,defunto,defunta,morto,morta,trasferito,trasferita,emigrato,emigrata,\
     overleden,gestorven,verhuisd,vertrokken,vertrokken onbekend waarheen,geemigreerd,\
     uitgeschreven";

/// A letter that comes back says nothing about its addressee, so it counts as no reply.
const UNDELIVERED: &str = "undeliverable,undelivered,not delivered,returned,returned to sender,\
     return to sender,rts,bounced,addressee unknown,address unknown,not at this address,\
     not known at this address,unknown at this address,wrong address,unclaimed,unreachable,\
     unzustellbar,nicht zustellbar,nicht zugestellt,retour,retoure,rucklaufer,ruecklaeufer,\
     postrucklaufer,zuruck an absender,empfanger unbekannt,empfaenger unbekannt,\
     adressat unbekannt,nicht zu ermitteln,empfanger nicht zu ermitteln,nicht abgeholt,\
     nicht erreichbar,nicht erreicht,annahme verweigert,\
     npai,n'habite pas a l'adresse indiquee,n'habite plus a l'adresse indiquee,pnd,\
     non distribuable,pli non distribuable,non distribue,pli non distribue,non reclame,\
     retour a l'expediteur,retour expediteur,destinataire inconnu,inconnu a l'adresse,\
     adresse inconnue,introuvable,injoignable,\
     irreperibile,non recapitabile,non recapitato,non recapitata,destinatario sconosciuto,\
     onbestelbaar,onbestelbaar retour,retour afzender,niet bezorgd,onbezorgbaar,adres onbekend,\
     geadresseerde onbekend,niet afgehaald,onbereikbaar";

/// The post puts these before the words of `GONE`.
const ADDRESSEE: &str = "addressee,recipient,empfanger,empfaenger,empfangerin,empfaengerin,adressat,\
     destinataire,destinatario,geadresseerde";

/// Reads one reply in any of the languages. This also serves as a `value_parser` for clap.
pub fn parse(word: &str) -> Result<Reply, NotAReply> {
    let spaced = word.replace(['_', '-'], " ").replace('’', "'");
    let key = plain(spaced.trim_end_matches(['.', '!']));

    let from_the_post = [(Reply::Ineligible, GONE), (Reply::Silent, UNDELIVERED)];
    for (reply, words) in WORDS.into_iter().chain(from_the_post) {
        if words.split(',').any(|known| known == key) {
            return Ok(reply);
        }
    }

    let is_in = |text: &str, words: &str| words.split(',').any(|known| known == text);
    if let Some((who, fate)) = key.split_once(' ')
        && is_in(who, ADDRESSEE)
        && is_in(fate, GONE)
    {
        return Ok(Reply::Ineligible);
    }
    Err(NotAReply { word: word.into() })
}
