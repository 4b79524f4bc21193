# Invents a register of 3,000 people, who live in pairs.

BEGIN {
    OFS = ","
    print "id,address,canton,sex,born,holds_office"
    for (n = 0; n < 3000; n++) {
        home = int(n / 2)
        canton = home % 5 < 3 ? "North" : "South"
        sex = n % 25 < 12 ? "female" : "male"
        born = 1940 + n * 37 % 83 "-0" n % 9 + 1 "-15"
        print "P" n + 1, "Street " home + 1, canton, sex, born, n % 41 ? "no" : "yes"
    }
}
