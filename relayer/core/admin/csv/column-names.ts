// What directories and address books call the columns, best first. Case, accents, spaces and punctuation do not count.

function names(list: string): string[] {
  return list.split(",").map(simplify);
}

export function simplify(name: string): string {
  return name
    .normalize("NFKD")
    .toLowerCase()
    .replace(/[^\p{L}\p{N}]/gu, "");
}

/** A cell such as `First name [givenName] Required` or `profile.firstName` goes by each of its parts. */
export function spellingsOf(cell: string): string[] {
  const [, outside = cell, inside = ""] = /^([^[(]*)[[(]([^\])]*)[\])]/.exec(cell) ?? [];
  return [cell, outside.replace(/^\s*(user|profile)\./i, ""), inside].map(simplify);
}

/** Names for signing in, which look like addresses but need not receive mail. */
export const SIGN_IN_NAMES = names("userPrincipalName,UPN,login");

export const EMAIL_NAMES = [
  ...names("email,E-mail Address,mail,Primary Email,PrimarySmtpAddress,WindowsEmailAddress,Work Email"),
  ...names("E-mail 1 - Value,E-Mail-Adresse,Adresse de messagerie,Adresse e-mail,Courriel,E-mailadres,E-mailadresse"),
  ...names("Dirección de correo electrónico,Correo electrónico,Indirizzo posta elettronica,Indirizzo e-mail"),
  ...names("Indirizzo di posta elettronica,Endereço de email,Endereço de correio eletrónico,E-postadress"),
  ...names("E-postadresse,E-post,Sähköpostiosoite,Sähköposti,Adres e-mail,E-mailová adresa,E-mail cím,E-posta Adresi"),
  ...names("E-posta,Адрес эл. почты,Адрес электронной почты,Электронная почта,電子メール アドレス,メールアドレス"),
  ...names("电子邮件地址,電子郵件地址,전자 메일 주소,이메일"),
  ...SIGN_IN_NAMES,
];

/** In pairs, because the same word is a last name in one language and the whole name in another. */
export const NAME_PAIRS = [
  ["first_name", "last_name"],
  ["givenName,Forename", "Surname,sn,Family Name"],
  ["Vorname", "Nachname,Familienname,Name"],
  ["Prénom", "Nom de famille,Nom"],
  ["Nombre", "Apellidos,Apellido"],
  ["Primeiro nome,Nome próprio,Nome", "Cognome,Sobrenome,Apelido"],
  ["Voornaam", "Achternaam"],
  ["Förnamn,Fornavn", "Efternamn,Efternavn,Etternavn"],
  ["Etunimi", "Sukunimi"],
  ["Imię", "Nazwisko"],
  ["Křestní jméno,Jméno", "Příjmení"],
  ["Utónév,Keresztnév", "Vezetéknév"],
  ["Ad,Adı", "Soyadı,Soyad"],
  ["Имя", "Фамилия"],
  ["名,名字", "姓,姓氏"],
  ["이름", "성"],
].map(([first = "", last = ""]) => ({ firstName: names(first), lastName: names(last) }));

/** A cell of such a column may list several groups. */
export const GROUP_LIST_NAMES = names("groups,Group Names,Gruppen,Groupes,Grupos");

export const GROUP_NAMES = [
  ...names("group,Group Name,Gruppe,Groupe,Grupo"),
  ...GROUP_LIST_NAMES,
  ...names("Department,Abteilung,Service,Departamento,Reparto,Afdeling,Avdelning,Avdeling,Osasto,Dział,Oddělení"),
  ...names("Osztály,Bölüm,Отдел,部署,部门,部門,부서"),
];
