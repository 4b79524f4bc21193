//! The words that clerks, forms and the post use for a reply.

use crate::assembly::reply::Reply;
use crate::error::files::NotAReply;
use crate::population::text::{plain, without_zero_fraction};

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

/// The words that can begin a sentence of yes, and one of no.
const YES: &str = "yes,ja,oui,si";
const NO: &str = "no,nein,non,nee,neen";

/// They change neither a yes nor a no.
const COURTESY: &str = "thanks,thank,you,please,very,much,danke,vielen,dank,herzlichen,sehr,bitte,\
     merci,beaucoup,grazie,bedankt,u,wel";
/// They go with a yes, or with a no and a negation.
const TAKING_PART: &str = "i,d,ll,m,am,will,would,can,do,like,love,want,wish,to,be,take,part,\
     participate,attend,come,join,accept,interested,able,happy,gladly,with,pleasure,of,course,\
     ich,bin,nehme,mache,komme,mochte,moechte,werde,kann,teil,teilnehmen,mit,mitmachen,dabei,\
     interesse,habe,gern,gerne,naturlich,klar,\
     je,j,participe,participerai,participer,accepte,viens,veux,peux,souhaite,suis,volontiers,avec,\
     plaisir,bien,sur,\
     partecipo,partecipare,accetto,posso,voglio,volentieri,certo,\
     ik,doe,mee,neem,deel,deelnemen,meedoen,kom,kan,wil,graag,natuurlijk";
const NEGATIONS: &str = "not,cannot,t,don,won,unable,nicht,kein,ne,n,pas,non,niet";
const REGRET: &str = "sorry,unfortunately,leider,desole,desolee,malheureusement,purtroppo,helaas";

/// Reads one reply in any of the languages. This also serves as a `value_parser` for clap.
pub fn parse(word: &str) -> Result<Reply, NotAReply> {
    let spaced = word.replace(['_', '-'], " ").replace('’', "'");
    let key = plain(without_zero_fraction(&spaced).trim_end_matches(['.', '!']));

    let from_the_post = [(Reply::Ineligible, GONE), (Reply::Silent, UNDELIVERED)];
    for (reply, words) in WORDS.into_iter().chain(from_the_post) {
        if is_in(&key, words) {
            return Ok(reply);
        }
    }

    if let Some((who, fate)) = key.split_once(' ')
        && is_in(who, ADDRESSEE)
        && is_in(fate, GONE)
    {
        return Ok(Reply::Ineligible);
    }
    sentence(&key).ok_or_else(|| NotAReply { word: word.into() })
}

/// Reads `Ja, gerne` or `No, I cannot attend`. Every word must be known, since any other could turn
/// it round or make it depend on something: `No problem`, `Ja, aber erst im Mai`.
fn sentence(key: &str) -> Option<Reply> {
    let words = key.split([' ', ',', '.', ';', ':', '!', '\'']);
    let mut words = words.filter(|word| !word.is_empty());
    let first = words.next()?;
    let mut rest = Vec::from_iter(words.filter(|word| !is_in(word, COURTESY)));

    if is_in(first, NO) {
        let is_negated = rest.iter().any(|word| is_in(word, NEGATIONS));
        rest.retain(|word| !is_in(word, NEGATIONS) && !is_in(word, REGRET));
        let agrees = rest
            .iter()
            .all(|word| is_negated && is_in(word, TAKING_PART));
        return agrees.then_some(Reply::Declined);
    }

    // Without its comma, it may be the French for "if".
    let is_yes = is_in(first, YES) && !key.starts_with("si ");
    let agrees = is_yes && rest.iter().all(|word| is_in(word, TAKING_PART));
    agrees.then_some(Reply::Accepted)
}

fn is_in(word: &str, words: &str) -> bool {
    words.split(',').any(|known| known == word)
}
