Tests:
  Verb - bakmak:
    bak+V+Inf: bakmak
    bak+V+Past+Sg1: baktım
    bak+V+Neg+Past+Sg1: bakmadım

  Verb - görmek:
    gör+V+Past+Sg2: gördün
    gör+V+Neg+Past+Sg3: görmedi

  Verb - okumak:
    oku+V+Past+Sg3: okudu
