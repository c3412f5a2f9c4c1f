"""What the values of a table mean, as well-known tools write them."""

import pytest

import qcgraph
from qcgraph.connectors.sniffing.margin import Signal, decide

MASH = "a.fa\tb.fa\t0.01\t0\t900/1000 / a.fa\tc.fa\t0.25\t1e-9\t3/1000"
BLAST = "q1\ts1\t98.5\t100\t1\t0\t1\t100\t5\t104\t1e-50\t180 / q1\ts2\t75.0\t90\t9\t1\t1\t90\t7\t96\t0.002\t40.5"
PLINK = "FID1 IID1 FID2 IID2 RT Z0 PI_HAT DST / F1 1 F1 2 FS 0.2 0.5 0.8 / F1 1 F2 1 UN 0.9 0.1 0.7"
MITAB = 'uniprotkb:P{}\tuniprotkb:P{}\tintact:E{}\t-\tpsi-mi:"MI:0018"(two hybrid)\ttaxid:9606\ttaxid:9606'
BANKS = "from_bank,from_account,to_bank,to_account"
VISITS = "source,user_id,item_id,target / web,u1,i1,0 / app,u1,i2,1 / web,u2,i1,1 / app,u3,i3,0 / web,u3,i2,0"
TABLES = {
    "labels headed as ends": (VISITS, "i1-u1 i1-u2 i2-u1 i2-u3 i3-u3"),
    "a step": ("source,target,step / a,b,1 / b,c,2", "a-b b-c"),
    "t": ("i,j,t / a,b,20 / b,c,40", "a-b b-c"),
    "years": ("a b 1999 / b c 2004", "a-b b-c"),
    "yyyymmdd": ("source,target,booked / a,b,20240705 / b,c,20240706", "a-b b-c"),
    "an amount like a year": ("source,target,amount / a,b,1999 / b,c,2004", "a-b:1999 b-c:2004"),
    "an amount beside a step": ("step,payer,payee,amount / 1,a,b,5 / 2,b,c,7", "a-b:5 b-c:7"),
    "a correlation beside its p-value": ("gene1,gene2,correlation,pvalue / a,b,0.9,0.01", "a-b:0.9"),
    "one account number at two banks": (f"{BANKS} / N,1,N,2 / S,1,N,2", "N:1-N:2 N:2-S:1"),
    "account numbers that are unique anyway": (f"{BANKS} / N,1,S,2 / S,2,S,3", "1-2 2-3"),
    "banks with ids": ("from_bank_id,to_bank_id,from_account,to_account / 7,8,1,1 / 8,7,1,2", "7:1-8:1 7:2-8:1"),
    "accounts headed twice": ("From Bank,Account,To Bank,Account / 7,A1,8,A1 / 8,A1,8,B2", "7:A1-8:A1 8:A1-8:B2"),
    "a customer of two banks": ("from_customer,to_customer,from_bank,to_bank / a,b,N,S / a,c,S,S", "a-b a-c"),
    "bare account numbers": ("payer_bank,payer,payee_bank,payee / N,1,S,1", "N:1-S:1"),
    "ISO 20022": ("debtor_bic,debtor_account,creditor_bic,creditor_account / N,1,S,1 / S,1,N,2", "N:1-S:1 N:2-S:1"),
    "dotted accounts beside banks": (f"{BANKS} / N,1.5,S,2 / S,3.5,S,2", "1.5-2 2-3.5"),
    "PLINK": (PLINK, "F1:1-F1:2:0.5 F1:1-F2:1:0.1"),
    "BLAST": (BLAST, "q1-s1:98.5 q1-s2:75"),
    "bare MITAB": (
        f"{MITAB.format(1, 2, 1)} / {MITAB.format(1, 3, 2)}",
        "uniprotkb:P1-uniprotkb:P2 uniprotkb:P1-uniprotkb:P3",
    ),
    "NA among countries": ("from,to / ZA,NA / NA,BW / BW,ZA", "BW-NA BW-ZA NA-ZA"),
    "NA among names": ("from,to / ann,NA / ann,bob / bob,cy", "ann-bob bob-cy"),
}


@pytest.mark.parametrize(("text", "edges"), TABLES.values(), ids=TABLES)
def test_a_table_is_read_as_it_was_meant(read, spelled, text, edges):
    assert spelled(read(text)) == edges


@pytest.mark.parametrize("text", ["user,shop", "date,Kunde,amount", "source,target", "student,course"])
def test_headings_alone_are_no_edge(read, text):
    assert read(text).nodes == 0


@pytest.mark.parametrize(
    "text",
    [MASH, "a,b,distance / x,y,0.1", "query,hit,E-value / x,y,1e-9", "x x 0 / y y 0 / z z 0 / x y 4 / x z 9"],
    ids=["Mash", "distance", "e-value", "zero from itself"],
)
def test_distances_are_not_clustered_as_similarities(write, text):
    with pytest.raises(qcgraph.InputError, match="If smaller is closer, say distance"):
        qcgraph.cluster(write(text))


@pytest.mark.parametrize(
    ("text", "edges"), [(MASH, "a.fa-b.fa:0.01 a.fa-c.fa:0.25"), (BLAST, "q1-s1:1e-50 q1-s2:0.002")]
)
def test_distance_chooses_the_column_of_distances(read, spelled, text, edges):
    assert spelled(read(text, distance=True)) == edges


def test_a_distance_of_zero_in_a_matrix_is_an_edge(read, spelled):
    assert spelled(read(",a,b,c / a,0,0,NA / b,0,0,3 / c,NA,3,0", distance=True)) == "a-b:0 b-c:3"


def test_one_family_for_both_ends_is_pointed_out(read):
    assert any("whatever 'FID' says" in note for note in read("FID ID1 ID2 Kinship / F1 1 2 0.25 / F2 1 2 0.5").notes)


def test_columns_of_numbers_that_were_passed_over_are_named(read):
    notes = read("source,target,reach,overlap / a,b,0.5,0.1 / b,c,0.2,0.3").notes
    assert any("'reach' or 'overlap'" in note for note in notes)


@pytest.mark.parametrize(("lead", "taken", "noted"), [(5, "a", []), (2, "a", ["a"]), (1, None, [None])])
def test_the_lead_decides(lead, taken, noted):
    notes = []
    assert (decide([None, "a"], [Signal(lead, "always", bool)], notes.append), notes) == (taken, noted)
