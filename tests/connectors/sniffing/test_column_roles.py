"""Which columns are the ends and the weight."""

import pytest

import qcgraph

SPLINK = (
    "match_weight,match_probability,source_dataset_l,source_dataset_r,unique_id_l,unique_id_r,name_l,name_r,gamma_name"
    " / 3.2,0.9,shop,bank,1,1,Ann,Ann,2 / -1.2,0.3,shop,bank,2,1,Bob,Ann,0"
)


@pytest.mark.parametrize(
    ("text", "edges"),
    [
        (SPLINK, "bank:1-shop:1:0.9 bank:1-shop:2:0.3"),
        (SPLINK.replace("bank,1,1", "shop,1,3").replace("bank", "shop"), "1-2:0.3 1-3:0.9"),
        ("score,probability,id_1,id_2 / -2.5,0.1,1,2 / 3,0.9,2,3", "1-2:0.1 2-3:0.9"),
        (",,name,surname / 0,5,1,0 / 1,5,1,1", "0-5 1-5"),
        ("source_type,source_id,target_type,target_id / user,1,post,1 / user,2,post,1", "post:1-user:1 post:1-user:2"),
        ("caller,callee,start,end / a,b,2024-01-01,2024-01-02 / b,c,2024-01-03,2024-01-04", "a-b b-c"),
        ("person,firm,from,to / a,x,2001,2005 / b,x,2003,2005", "a-x b-x"),
        ("from,to / 2001,2005 / 2003,2005", "2001-2005 2003-2005"),
        ("date,user,device / 1/2/2024,a,x / 2/2/2024,b,x", "a-x b-x"),
        ("src_port,src_ip,dst_port,dst_ip / 50,10.0.0.1,80,10.0.0.2", "10.0.0.1-10.0.0.2"),
        ("192.168.100.101 192.168.100.102", "192.168.100.101-192.168.100.102"),
        (
            "1501.0001 1501.0002 / 1501.0002 1501.0003 / 1501.0003 1501.0004",
            "1501.0001-1501.0002 1501.0002-1501.0003 1501.0003-1501.0004",
        ),
        ("a,b", "a-b"),
        ("a,knows,b / b,knows,c / c,likes,a", "a-b a-c b-c"),
        ("order_id,customer_id,product_id / 1,7,50 / 2,7,51 / 3,8,50 / 4,9,52 / 5,9,50", "7-50 7-51 8-50 9-50 9-52"),
        ("id,manager_id,level / 1,4,2 / 2,1,3 / 3,1,3 / 4,5,1 / 5,3,2", "1-2:3 1-3:3 1-4:2 3-5:2 4-5:1"),
        ("reviewerID,asin,reviewerName / r1,x,Ann / r1,y,Ann / r2,y,Bob", "r1-x r1-y r2-y"),
        ("user,film,title / a,1,Up / a,2,It / a,3,Us / b,1,Up / b,2,It", "1-a 1-b 2-a 2-b 3-a"),
        ("1 2 5 / 2 3 7 / 3 4 1 / 4 5 2 / 5 1 3", "1-2:5 1-5:3 2-3:7 3-4:1 4-5:2"),
        ("1 2 1082040961 / 2 3 1082155839", "1-2 2-3"),
        ("payer,payee,date,amount / a,b,2024-01-01,5", "a-b:5"),
        ("p.name,type(r),f.name,r.weight / a,KNOWS,b,0.5 / b,KNOWS,c,2", "a-b:0.5 b-c:2"),
        (":TYPE,n:START_ID(P){id-type:long},m:END_ID(P){id-type:long} / K,1,2", "1-2"),
        (",level_0,level_1,0 / 0,a,b,0.5 / 1,b,c,0.25", "a-b:0.5 b-c:0.25"),
        (",user_a,user_b / 0,11,12 / 1,11,13 / 2,12,13", "11-12 11-13 12-13"),
        ('"from" "to" / "1" 5 6 / "2" 6 7', "5-6 6-7"),
        ("from to / 1 a b / 2 b c", "a-b b-c"),
        ("#Row ID\tGene A\tGene B\tScore / 900\t1\t2\t- / 907\t2\t3\t-", "1-2 2-3"),
        ("# weight source target / # ------ / 0.5 1 2", "1-2:0.5"),
        ("source,target / #101,7 / 102,7 / # 103,7", "#101-7 102-7"),
        ("#tag1,#tag2 / #tag2,#tag3", "#tag1-#tag2 #tag2-#tag3"),
        ("word1,word2 / hot,cold / left,right", "cold-hot left-right"),
        ("hot,cold / left,right / up,down", "cold-hot down-up left-right"),
        ('Source Target span / a b "[0, 9]" / b c "[1, 9]"', "a-b b-c"),
        ("a b x,y / b c x,z / c a y,z", "a-b a-c b-c"),
        ('source\ttarget / "Odd" Al\tb / "Help\tb / 12"\t"c"', '"Help-b "Odd" Al-b 12"-c'),
        ("a b {'weight': np.float64(0.5), 'kind': 'x'} / b c {'kind': 'y', 'weight': 2}", "a-b:0.5 b-c:2"),
        ("a,b,{'weight': 3, 'n': 1} / b,c,{'weight': 2, 'n': 1}", "a-b:3 b-c:2"),
        ("% sym dynamic / 1 2 +1 1 / 3 1 -1 9 / 1 3 +1 2 / 2 3 +1 3 / 2 3 -1 4 / 3 2 +1 5", "1-2 2-3"),
        ("% asym dynamic / 1 2 +1 1 / 2 1 +1 2 / 1 2 -1 3", "1-2"),
    ],
)
def test_the_ends_and_the_weight_are_found(read, spelled, text, edges):
    assert spelled(read(text)) == edges


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("user,item,device / a,x,p / a,y,q / b,x,r / c,y,r / c,x,s / b,y,p", "'item', or 'user' and 'device'"),
        ("drug,target,source / d1,x,pub / d1,y,pub / d2,x,db / d3,z,pub / d3,x,db", "or 'drug' and 'target'"),
        ("1 2 4 / 2 1 2 / 3 2 1 / 4 2 3 / 5 3 1 / 6 3 2", "or column 2 and column 3"),
        ("id,score / 1,0.5 / 2,0.7", "holds fractions"),
        ("Id,Label / 1,a / 2,b", "table of nodes"),
        ("Cluster ID,confidence_score,Id,name / 0,0.9,1,a / 0,0.9,2,b", "not pairs of records"),
    ],
)
def test_split_evidence_is_refused_with_the_first_rows_and_the_option(read, text, cause):
    with pytest.raises(qcgraph.InputError, match=f"{cause}.*source_column and target_column.\n  '.* | "):
        read(text)
    assert read(text, source_column=1, target_column=2).edges > 0


def test_two_scores_are_refused_only_where_a_weight_is_needed(write):
    path = write("id_l,id_r,name_score,street_score / 1,2,0.5,0.7")
    assert qcgraph.clique(path).value == 2
    with pytest.raises(qcgraph.InputError, match="'name_score' or 'street_score'"):
        qcgraph.cluster(path)


def test_what_was_read_is_said_in_one_line(read):
    assert (
        read(SPLINK)
        .summary()
        .endswith(
            "ends from 'unique_id_l' and 'unique_id_r' within 'source_dataset_l' and 'source_dataset_r', "
            "weights from 'match_probability'."
        )
    )
    assert read("1 2 / 2 3").summary().endswith("ends from columns 1 and 2, no weights.")


@pytest.mark.parametrize(("third", "noted"), [("bank,1,3", True), ("bank,4,3", False)])
def test_a_dataset_for_one_end_alone_is_pointed_out_if_it_matters(write, third, noted):
    notes = qcgraph.clique(write(f"source_dataset_l,id_l,id_r / shop,1,2 / shop,2,3 / {third}")).notes
    assert any("the other end has no such column" in note for note in notes) == noted


def test_each_node_keeps_its_dataset(read):
    graph = read(SPLINK, source_column="unique_id_r", target_column="unique_id_l")
    assert dict(zip(graph.ids, graph.attributes["source_dataset"], strict=True)) == {
        "bank:1": "bank",
        "shop:1": "shop",
        "shop:2": "shop",
    }


def test_rows_are_counted_where_no_column_is_a_weight(read, spelled):
    assert spelled(read("source,target,type / a,b,x / a,b,y / b,c,x", min_weight=2)) == "a-b"


def test_an_apoc_export_has_its_nodes_however_many_come_first(read, spelled):
    nodes = " / ".join(f'"{i}",":P","n{i}","70",,,,' for i in range(1500))
    graph = read(f'"_id","_labels","name","weight","_start","_end","_type","weight" / {nodes} / ,,,,"1","2","K","0.5"')
    assert (graph.nodes, spelled(graph), graph.names[2]) == (1500, "1-2:0.5", "n2")


def test_konect_says_whether_edges_have_a_direction(read):
    assert [read(f"% {kind} unweighted / 1 2 / 2 3 / 3 2", mutual=True).edges for kind in ("sym", "asym")] == [2, 1]
