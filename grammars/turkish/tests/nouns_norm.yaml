Tests:
  Noun - ev:
    ev+N+Sg+Nom: ev
    ev+N+Sg+Acc: evi
    ev+N+Sg+Loc: evde
    ev+N+Pl+Abl: evlerden

  Noun - kapı:
    kapı+N+Sg+Dat: kapıya
    kapı+N+Sg+Gen: kapının
    kapı+N+Pl+Gen: kapıların

  Noun - kitap:
    kitap+N+Sg+Nom: kitap
    kitap+N+Sg+Acc: kitabı
    kitap+N+Sg+Dat: kitaba
    kitap+N+Sg+Loc: kitapta

  Noun - others:
    ağaç+N+Sg+Gen: ağacın
    ağaç+N+Sg+Abl: ağaçtan
    çocuk+N+Sem/Hum+Sg+Acc: çocuğu
    göz+N+Sg+Acc: gözü
    okul+N+Pl+Acc: okulları
    şoför+N+Sem/Hum+Sg+Dat: [şoföre, ~şöföre]
    top+N+Sg+Acc: topu
