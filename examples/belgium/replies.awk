# Invents replies to a file of codes. One letter in twelve is answered, most often by graduates.

function pick(list,    values, count) {
    seed = seed * 16807 % 2147483647
    count = split(list, values, ",")
    return values[int(seed / 2147483647 * count) + 1]
}

BEGIN {
    FS = OFS = ","
    seed = 20230302
    flanders = "Antwerp,East Flanders,Flemish Brabant,Limburg,West Flanders"
    wallonia = "Hainaut,Liège,Luxembourg,Namur,Walloon Brabant"
    print "code,willing,eligible,consent,province,sex,age,education,language,area,phone"
}

NR % 12 == 0 {
    province = pick(flanders "," flanders "," wallonia ",Hainaut,Liège,Brussels,Brussels")
    language = index(flanders, province) ? "Dutch" : "French"
    if (province == "Brussels") language = pick("French,French,French,Dutch")
    if (province == "Liège") language = pick("French,French,French,French,German")

    sex = pick("female,female,male,male,male")
    age = pick("17,22,28,34,41,47,52,58,63,68,74,83")
    education = pick("primary,secondary,secondary,higher,higher,higher")
    area = language == "German" ? "German-speaking" : "other"
    print $1, "yes,yes,yes", province, sex, age, education, language, area, sprintf("tel-%04d", NR)
}
