"""Made-up tables in the forms that programs and laboratories keep, and the command that each calls for."""

import io
import shlex

import pandas as pd
import pytest

import bayesrisk as br
from bayesrisk.data.observations import origin_of

# The table, with "/" between its lines; then the first suggestion, and perhaps the second.
TABLES = {
    "R write.csv": (
        '"","time","status"/"1",12.5,1/"2",30,0/"3",41,1/"4",77,1',
        "--load time --event status",
        "--load time --outcome status",
    ),
    "R write.table": ('"dose" "dead" "n"/"1" 1 0 10/"2" 2 4 10/"3" 4 9 10', "--load dose --injured dead --total n"),
    "R write.csv2": ('"";"Kraft";"Bruch"/"1";2,5;FALSE/"2";3,5;TRUE/"3";4,25;TRUE', "--load Kraft --outcome Bruch"),
    "R printed": ("  force broken/1  2.5      0/2  3.5      1/3  4.5      1", "--load force --outcome broken"),
    "R 1 and 2": (
        "inst,time,status,age,sex/3,306,2,74,1/3,455,2,68,1/5,1010,1,56,2/1,210,2,57,1",
        "--load time --event status --injured-value 2",
        "--load time --event status --injured-value 1",
    ),
    "R cens": (
        "pair,time,cens,treat/1,1,1,control/1,10,1,drug/2,22,1,control/2,7,0,drug",
        "--load time --censored cens",
        "--load time --event cens",
    ),
    "R interval2": ("left,right,arm/45,NA,1/6,10,1/0,7,0/46,Inf,0", "--lower left --upper right"),
    "R time1 time2": ("time1,time2/NA,4/3,6/5,5/8,NA", "--lower time1 --upper time2"),
    "R Surv printed": ("t/9/13/13+/18/28+", "--load t"),
    "R dead and alive": ("conc,dead,alive/1,0,10/2,3,7/4,8,2", "--load conc --grades alive,dead --at-least 1"),
    "R numdead": (
        "ldose,numdead,sex,ntotal/0,1,M,20/1,4,M,20/2,9,M,20/3,13,M,20",
        "--load ldose --injured numdead --total ntotal --family normal",
    ),
    "R r of n": ("dose,r,n/2.6,6,50/3.8,16,48/5.1,24,46", "--load dose --injured r --total n"),
    "brms": ("y,censored/3.1,none/4.5,right/2,left/3.9,none", "--load y --kind censored"),
    "pandas twice": (
        "Unnamed: 0,index,HIC15,skull_fx/0,3,410,False/1,7,980,True/2,8,720,False/3,12,1500,True",
        "--load HIC15 --outcome skull_fx",
    ),
    "pandas with gaps in its index": (",peak,y/0,2.5,0/4,3.5,1/9,4.5,1/11,3,0", "--load peak --outcome y"),
    "lifelines": ("T,E,group/6,1,a/13,1,a/19,0,b/22,1,b", "--load T --event E"),
    "lifelines observed": ("duration,observed/6,1/13,1/19,0/22,1", "--load duration --event observed"),
    "SAS listing": (
        "The SAS System//Obs  Days  Censor  Group/1  143  0  1/2  216  1  1/3  164  0  2/4  244  1  2",
        "--load Days --censored Censor",
    ),
    "SAS bounds": ("lower,upper,f/.,6,6/6,12,2/24,48,2/48,.,839", "--lower lower --upper upper --count f"),
    "SAS ADaM": (
        "USUBJID,AVAL,CNSR/A-1,15,0/A-2,168,1/A-3,120,2/A-4,28,0",
        "--load AVAL --event CNSR --injured-value 0 --otherwise uninjured",
    ),
    "SAS probit": ("Dose,N,Response/1,10,1/2,12,2/3,10,4/4,10,5", "--load Dose --injured Response --total N"),
    "Minitab": (
        "C1\tC2-T\tC3/Hours\tCensor\tFreq/50\tF\t1/60\tF\t2/80\tC\t7",
        "--load Hours --event Censor --count Freq",
    ),
    "Minitab probit": (
        "Stress,Events,Trials/108,2,50/114,6,50/120,12,50",
        "--load Stress --injured Events --total Trials",
    ),
    "JMP": ("Time,Censor,Freq/450,0,1/460,1,1/1150,0,2/1560,1,4", "--load Time --censored Censor --count Freq"),
    "JMP inspections": (
        "Start Time,End Time,Count/•,50,1/50,100,3/100,•,12",
        '--lower "Start Time" --upper "End Time" --count Count',
    ),
    "Weibull++ inspections": (
        "Number in State,Last Inspected,State F or S,State End Time,Subset ID/2,0,F,100,A/3,100,F,200,A/9,200,S,200,A",
        '--lower "Last Inspected" --upper "State End Time" --kind "State F or S" --count "Number in State"',
    ),
    "Weibull++ modes": (
        "State F or S,Time to F or S,Subset ID/F,120,seal/S,300,/F,410,shaft",
        '--load "Time to F or S" --event "State F or S"',
    ),
    "kinds spelt out": (
        "Specimen,Force (N),Censoring/a,2100,left censored/b,2900,right censored/c,3300,uncensored",
        '--load "Force (N)" --kind Censoring',
    ),
    "kinds as letters": ("x,type/2.5,L/3.5,R/4.5,E/3,R", "--load x --kind type"),
    "sides of a body": (
        "donor,side,force,fracture/1,left,2.1,0/1,right,3.4,1/2,left,2.9,1/2,right,2.2,0",
        "--load force --outcome fracture",
    ),
    "sex as 0 and 1": ("male,age,force,injury/1,60,2.1,0/0,71,3.4,1/1,55,2.9,1", "--load force --outcome injury"),
    "an exact mark": (
        "force,fracture,exact/2.1,0,0/3.4,1,1/2.9,1,0/4,1,1",
        "--load force --outcome fracture --exact exact",
    ),
    "AIS": (
        "Test No.,Age,Peak force [kN],MAIS/101,61,2.1,0/104,55,3.4,2/105,70,4.4,3/110,48,2.9,1",
        '--load "Peak force [kN]" --severity MAIS --at-least 2',
        '--load "Peak force [kN]" --severity MAIS --at-least 3',
    ),
    "a column for each AIS": (
        "delta v,AIS 0,AIS 1,AIS 2/10,40,3,0/20,31,9,2/30,12,11,7",
        '--load "delta v" --grades "AIS 0,AIS 1,AIS 2" --at-least 2',
    ),
    "grades as bare numbers": (
        "speed,0,1,2/10,40,3,0/20,31,9,2/30,12,11,7",
        '--load speed --grades "0,1,2" --at-least 1',
    ),
    "retested specimens": (
        "specimen,energy,fracture/A,10,no/A,20,no/A,30,yes/B,10,no/B,20,yes/C,30,no",
        "--load energy --outcome fracture --subject specimen",
        "--load energy --outcome fracture",
    ),
    "last survived, first failed": (
        "id,highest survived (kN),fracture at (kN)/a,2,3/b,4,/c,,2.5",
        '--lower "highest survived (kN)" --upper "fracture at (kN)"',
    ),
    "survived as yes": (
        "drop height,survived/1.0,yes/1.5,yes/2.0,no/1.5,no",
        '--load "drop height" --outcome survived --injured-value no',
    ),
    "pass and fail": ("Unit,Voltage,Result/1,500,P/2,700,F/3,600,P/4,800,F", "--load Voltage --outcome Result"),
    "hit and miss": ("flaw,size_mm,found/1,0.5,miss/2,1.5,hit/3,0.9,hit/4,0.7,miss", "--load size_mm --outcome found"),
    "crack length": ("crack length,detected/0.5,0/1.5,1/0.9,1/0.7,0", '--load "crack length" --outcome detected'),
    "X and O": (
        "Trial,Height (cm),Result/1,30,O/2,35,X/3,30,X/4,25,O",
        '--load "Height (cm)" --outcome Result --injured-value X',
    ),
    "ones as ticks": (
        "load,fractured/2,/3,1/2.5,/4,1",
        "--load load --outcome fractured --injured-value 1 --otherwise uninjured",
    ),
    "a remark for run-outs": (
        "cycles,remark/120000,/2000000,run-out/450000,/2000000,run-out",
        "--load cycles --censored remark --otherwise injured",
    ),
    "modes, empty for survivors": (
        "km,failure mode/1200,seal/5000,/3100,shaft/5000,",
        '--load km --event "failure mode" --injured-value "seal,shaft" --otherwise uninjured',
    ),
    "failures alone": ("hours,failures/100,3/200,5/300,2", "--load hours --count failures"),
    "a count without a telling name": (
        "hours,state,fans/450,failed,1/460,running,1/1150,failed,2/1560,running,14/1600,failed,1",
        "--load hours --event state --count fans",
        "--load hours --event state --ignore fans",
    ),
    "body weight": ("weight,force,injury/71,2.1,0/80,3.4,1/64,2.9,1/71,2,0", "--load force --outcome injury"),
    "strengths": ("No,batch,strength/1,1,137.4/2,1,139.5/3,2,150.9/4,2,141.4", "--load strength"),
    "a cover sheet above": (
        "Project:;Femur/Operator:;Lab 2/Speed:;5//force;fracture/2,1;0/3,4;1/2,9;1",
        "--load force --outcome fracture",
    ),
    "a title above bounds": ("Femur tests/lower,upper/3,/,4/5,/,6/2,3", "--lower lower --upper upper"),
    "a name over two columns": ("Specimen,Force,/,lower,upper/a,3,/b,,4/c,2,5", "--lower lower --upper upper"),
    "name, unit and comment": (
        "Time,Status/h,/since start,at the end/120,failed/300,suspended/410,failed",
        "--load Time --event Status",
    ),
    "Wöhler": (
        "Probe;Spannungsamplitude [MPa];Schwingspielzahl N;Ergebnis/1;300;210000;Bruch/2;260;5000000;Durchläufer"
        "/3;300;150000;Bruch/4;260;900000;Bruch",
        '--load "Schwingspielzahl N" --event Ergebnis',
        '--load "Spannungsamplitude [MPa]" --outcome Ergebnis',
    ),
    "S and N": (
        "S,N,runout/300,210000,0/260,5000000,1/300,150000,0/260,900000,0",
        "--load N --censored runout",
    ),
    "Treppenstufe": (
        "Versuch;Lasthorizont;Ergebnis/1;200;DL/2;220;B/3;200;DL/4;220;B",
        "--load Lasthorizont --outcome Ergebnis",
    ),
    "Durchläufer angekreuzt": (
        "Lfd. Nr.;Lastwechsel;Durchläufer/1;120000;/2;2000000;x/3;450000;",
        "--load Lastwechsel --censored Durchläufer --otherwise injured",
    ),
    "Ausfälle": (
        "Laufleistung km;Status;Anzahl/12000;Ausfall;1/20000;intakt;30/31000;Ausfall;2",
        '--load "Laufleistung km" --event Status --count Anzahl',
    ),
    "Dosis": (
        "Dosis;Anzahl Tiere;davon tot/0,5;10;0/1,0;10;4/2,0;10;9",
        '--load Dosis --injured "davon tot" --total "Anzahl Tiere"',
    ),
    "i.O.": ("Teil;Fallhöhe [m];Befund/1;0,5;i.O./2;1,5;n.i.O./3;1,0;i.O.", '--load "Fallhöhe [m]" --outcome Befund'),
    "von bis": ("von;bis;Häufigkeit/0;100;2/100;200;5/200;;9", "--lower von --upper bis --count Häufigkeit"),
    "Bruchlast": (
        "Probennummer;Breite [mm];Bruchlast [N]/11;10,1;812/12;10,0;790/15;9,9;845",
        '--load "Bruchlast [N]"',
    ),
    "an unclear decimal mark": (
        "Kraft;Bruch/1.200;nein/2.500;ja/1.900;ja",
        '--load Kraft --outcome Bruch --decimal ","',
        "--load Kraft --outcome Bruch --decimal .",
    ),
    "thousands beside hundreds": (
        "hours\tstate/140\tF/810\tF/1.000\tS",
        '--load hours --event state --decimal ","',
    ),
    "an unknown outcome": (
        "force,fracture/2,0/3,1/2.5,NA/4,1",
        "--load force --outcome fracture --drop-missing",
    ),
    "weights": (
        "Miles,Status,Weight/1200,Failed,1/5000,Censored,20/3100,Failed,2",
        "--load Miles --event Status --count Weight",
    ),
    "a test frequency": (
        "Cycles,Frequency,Failed/5000,5,1/9000,5,1/100000,10,0/70000,10,1",
        "--load Cycles --event Failed",
    ),
    "go and no-go counted": ("level,go,nogo/1,0,5/2,2,3/3,5,0", '--load level --grades "nogo,go" --at-least 1'),
    "signs": ("strength,flag/10.2,</12.5,/14,>", "--load strength --kind flag"),
    "plus and minus": (
        "load,result/2,-/3,+/4,+",
        "--load load --outcome result --injured-value + --otherwise uninjured",
    ),
    "bounds known by their kinds": (
        "Response1,Response2,Status/5,5,Right/2,4,Interval/3,3,Fail",
        "--lower Response1 --upper Response2 --kind Status",
    ),
    "logarithms": (
        "log dose,n,deaths/-0.9,5,0/-0.3,5,1/0.7,5,5",
        '--load "log dose" --injured deaths --total n --family normal',
    ),
    "run-outs coded 0 under censor": (
        "cycles,censor/61200,1/88400,1/2000000,0/402000,1/2000000,0/655000,1/2000000,0",
        "--load cycles --event censor",
    ),
    "run-outs coded 1 under status": (
        "hours,status/120,0/340,0/1000,1/560,0/1000,1/1000,1/800,0",
        "--load hours --censored status",
    ),
    "run-outs coded 2": (
        "hours,status/120,1/340,1/1000,2/560,1/1000,2/1000,2/800,1",
        "--load hours --event status --injured-value 1",
    ),
    "run-outs in an unknown word": (
        "hours,state/1000,A/120,K/340,K/1000,A/560,K/1000,A/1000,A",
        "--load hours --event state --injured-value K",
    ),
    "1 for a pass": (
        "voltage,result/1,1/2,1/3,1/4,0/5,1/6,0/7,0/8,0/9,0",
        "--load voltage --outcome result --injured-value 0",
    ),
    "a risk that does fall": (
        "temperature,damage/53,1/57,1/58,1/66,0/67,0/70,1/72,0/75,0/79,0/81,0",
        "--load temperature --outcome damage",
    ),
    "a speed in km per hour": ("v_km_h,fracture/18,0/25,1/27,0/41,1/48,1", "--load v_km_h --outcome fracture"),
    "a dose per day": ("dose per day,dead/18,0/25,1/27,0/41,1/48,1", '--load "dose per day" --outcome dead'),
    "ages at failure": ("age,failed/3.1,1/7.5,0/4.2,1/9.9,1/2.2,0/6.1,1", "--load age --event failed"),
    "ages at examination": (
        "age,cracked/1,0/2,0/3,0/4,1/5,0/6,1/7,1/8,1/9,1",
        "--load age --outcome cracked",
    ),
    "a total of leaves": (
        "dose,leaves_total,dead/5,6,0/5,4,0/5,7,0/10,5,0/10,1,1/10,3,0/20,4,0/20,1,1/20,2,1",
        "--load dose --outcome dead",
    ),
    "a count of cells": (
        "specimen,force,cell count,rupture/a,2.1,14,0/b,2.9,9,0/c,3.3,22,1/d,4.0,17,1",
        "--load force --outcome rupture",
    ),
    "failures at each inspection": (
        "lower,upper,failures/0,100,2/100,200,5/200,300,7/300,,12",
        "--lower lower --upper upper --count failures",
    ),
    "a duration beside the values": (
        "value,test duration (h)/3.1,48/5.8,96/9.4,96/14,24/22,48/37,96/61,48/140,48",
        "--load value",
    ),
    "an exposure crossed with the dose": (
        "hours,Cu,dead,n/24,1,0,10/24,2,2,10/24,4,7,10/48,1,1,10/48,2,4,10/48,4,9,10",
        "--load Cu --injured dead --total n",
    ),
    "coordinates": (
        "x,y,pga,damage_state/0,0,.08,0/5,1,.52,2/10,0,.12,0/15,1,.45,1/20,0,.21,0/25,1,.61,2/30,0,.33,1/35,1,.14,0",
        "--load pga --severity damage_state --at-least 1",
    ),
    "a design column beside the injured": (
        "limit_state,pga,collapsed,total/1,.1,0,20/1,.5,10,20/1,1.2,19,20/2,.1,0,20/2,.5,2,20/2,1.2,14,20",
        "--load pga --injured collapsed --total total",
    ),
    "replicates beside their shares": (
        "dose,dead,tot,p/1,1,20,.05/1,3,20,.15/2,8,20,.4/2,11,20,.55/4,17,20,.85/4,19,20,.95",
        "--load dose --injured dead --total tot",
    ),
    "inspections of two lots": (
        "lot,start,end,sprouted/a,0,1,2/a,1,2,9/a,2,3,4/a,3,,5/b,0,1,6/b,1,2,7/b,2,3,3/b,3,,4",
        "--lower start --upper end --count sprouted",
    ),
    "the number inspected": (
        "hours,inspected,failed/4,39,0/10,53,4/18,73,7/30,42,9/38,34,22/46,36,21",
        "--load hours --injured failed --total inspected",
    ),
    "bounds with marks": ("lower,upper/0,100/100,200/200,300/500,>500", "--lower lower --upper upper"),
    "bounds that count up from 0": ("lower,upper,n/0,1,3/1,2,5/2,3,2/3,,7", "--lower lower --upper upper --count n"),
    "R's codes for kinds": (
        "lower,upper,code,count/10,20,3,2/20,30,3,3/30,40,3,5/50,50,0,60/55,55,0,45",
        '--lower lower --upper upper --count count --kind code --kind-values "0=right,3=interval"',
    ),
    "brms's codes for kinds": (
        "strength,c/3.1,0/4.5,1/2,-1/3.9,0/3.3,0",
        '--load strength --kind c --kind-values "-1=left,0=exact,1=right"',
    ),
    "left censored": (
        "time,left censored/5,1/8,0/9,0",
        '--load time --kind "left censored" --kind-values "1=left,0=exact"',
    ),
    "not detected": (
        "level,detected/0.5,0/0.5,0/0.7,1/0.5,0/1.3,1/2.2,1/0.9,1/1,0/4.1,1/1.8,1/1,0/6.5,1",
        '--load level --kind detected --kind-values "0=left,1=exact"',
    ),
    "limits under censored": (
        "conc,censored/0.2,TRUE/0.31,FALSE/0.2,TRUE/0.55,FALSE/0.92,FALSE/0.2,TRUE/1.7,FALSE/0.44,FALSE",
        '--load conc --kind censored --kind-values "TRUE=left,FALSE=exact"',
    ),
    "ND in a column of flags": (
        "conc,flag/0.5,ND/0.8,/1.2,/0.4,ND/3.1,",
        '--load conc --kind flag --kind-values "ND=left,=exact"',
    ),
    "a start and a stop": (
        "start,stop,event/0,50,1/0,6,1/1,16,1/36,39,0/0,18,0/51,675,1",
        "--load stop --event event --entry start",
        "--load stop --event event --ignore start",
    ),
    "deaths among the controls": (
        "dose,n,dead/0,20,1/0,20,2/1,20,5/2,20,11/4,20,18",
        "--load dose --injured dead --total n --background",
    ),
    "controls, one in each row": (
        "dose,dead/0,1/0,0/0,0/0,1/0,0/1,0/1,1/2,1/2,0/4,1/4,1",
        "--load dose --outcome dead --background",
    ),
    "controls that all live": ("dose,n,dead/0,20,0/1,20,5/2,20,11", "--load dose --injured dead --total n"),
    "no header": ("140,F,1/310,F,1/350,S,5/480,F,1/1000,S,12", "--load column1 --event column2 --count column3"),
}


def text_of(table):
    return table.replace("/", "\n") + "\n"


def suggest(table, **options):
    return br.suggest(io.StringIO(text_of(table)), **options)


@pytest.mark.parametrize("form", TABLES)
def test_the_first_suggestions(form):
    table, *commands = TABLES[form]
    found = suggest(table)
    assert [each.flags for each in found.suggestions[: len(commands)]] == list(map(shlex.split, commands)), found
    for each in found.suggestions:  # and each reads in a run of its own as it said that it would
        assert repr(br.read(io.StringIO(text_of(table)), **each.arguments)) == each.reading


@pytest.mark.parametrize(
    ("table", "words"),
    [
        ("a,b,c/2.5,7.1,30/3.5,6.2,41/1.5,9.9,35", "unclear"),
        ("specimen,count,fracture/1,4,no/2,1,yes/3,9,yes/4,2,no", "unclear"),  # a row number or a count is no load
        ("force,fracture/2,no/3,yes/4,lost/5,yes/6,no/7,yes/8,lost", "'lost'"),  # twice is a code, and no slip
        ("force;velocity;fracture/2.5;4;no/3,5;5;yes/4.5;6;yes", "mixes"),
        ("time,status,ulcer/10,3,1/30,2,0/35,1,0/99,3,1/185,1,1/204,2,0", "neither"),
        ("month,failed,suspended/1,2,10/2,5,8/3,4,30", "rows of their own"),
        ("force,fracture", "no rows"),
        ("dose,n,prop/1,10,0.1/2,10,0.4/4,10,0.9", "shares"),
        ("month,cumulative failures,total/1,2,50/2,7,50/3,16,50", "running totals"),
        ("hours,failed,at risk/100,2,50/200,5,48/300,9,43", "running totals"),
        ("force,AIS/2.1,AIS 0/3.3,AIS 2/4.0,AIS 3", "unclear"),
    ],
)
def test_an_unclear_table_gets_no_guess(table, words):
    found = suggest(table)
    assert found.suggestions == []
    assert words in " ".join(found.notes)


@pytest.mark.parametrize(
    ("table", "flags", "cells"),
    [
        ("force,fracture/2,no/3,yes/4,lost/5,yes/6,no/7,yes", "--load force --outcome fracture", ["row 3: 'lost'"]),
        ("force,fracture/2,0/3,1/4,9/5,1/6,0/7,1", "--load force --outcome fracture", ["row 3: '9'"]),
        ("lower,upper/2,3/5,4/6,/,7", "--lower lower --upper upper", ["row 2: '5'"]),
        ("a,b/2,3/5,4/6,/,7/1,2/3,5", "--lower a --upper b", ["row 2: '5'"]),
        (
            "dose,dead,total/1,0,10/2,2,1O/4,4,10/8,,10/16,10,10",
            "--load dose --injured dead --total total",
            ["row 2: '1O'", "row 4: the empty cell"],
        ),
        ("hours,state,count/140,F,1/350,S,5/999,S,1O", "--load hours --event state --count count", ["row 3: '1O'"]),
        (
            "km,mode/12,seal/50,suspended/31,shaft/50,suspnded/18,seal/50,suspended/22,shaft",
            '--load km --event mode --injured-value "seal,shaft"',
            ["row 4: 'suspnded'"],
        ),
    ],
)
def test_bad_cells_are_named_with_the_clean_reading(table, flags, cells):
    found = suggest(table)
    first = found.suggestions[0]
    assert first.flags == shlex.split(flags)
    assert [cell in named for cell, named in zip(cells, first.bad_cells, strict=True)] == [True] * len(cells)
    assert all(cell in " ".join(repr(found).split()) for cell in cells)


def test_rows_that_would_be_dropped_are_named():
    first = suggest("force,fracture/2,0/3,1/2.5,NA/4,1/,0").suggestions[0]
    assert "--drop-missing" in first.flags
    assert "rows 3 and 5" in first.when
    assert not first.sure


def test_a_known_failure_is_never_offered_as_a_survivor():
    found = suggest("status,force/fracture,412/preload,300/fracture,388/fracture,455/preload,310")
    assert {each.arguments["injured_value"] for each in found.suggestions} == {"fracture"}


def test_a_reading_that_makes_no_sense_comes_last_and_says_why():
    found = suggest(TABLES["run-outs coded 0 under censor"][0]).suggestions
    assert found[-1].flags != found[0].flags
    assert "test's end" in next(each.why for each in found if "censored" in each.arguments)
    assert "nobody injured" in suggest("force,fracture/2,0/3,0/4,0").suggestions[0].why


@pytest.mark.parametrize(
    ("table", "is_sure", "why"),
    [
        ("dose,dead,total/1,0,10/2,4,10/4,9,10", True, "agree"),
        ("hours,status/120,failed/300,suspended/410,failed", True, "agree"),
        ("force,fracture/2,0/3,1/4,1", False, "next reading"),
        ("x,dead,total/1,0,10/2,4,10/4,9,10", False, "no name says that 'x' is the load"),
    ],
)
def test_sure_or_a_guess(table, is_sure, why):
    found = suggest(table)
    assert [each.sure for each in found.suggestions] == [is_sure] + [False] * (len(found.suggestions) - 1)
    assert why in found.suggestions[0].why
    assert f"This is {'sure' if is_sure else 'a guess'}, since" in repr(found)


# Under this name a 1 means either, and the few loads do not show which.
TRULY_OPEN = {"R cens"}


@pytest.mark.parametrize("form", TABLES)
def test_no_caution_goes_against_the_first_suggestion(form):
    first = suggest(TABLES[form][0]).suggestions[0]
    data = br.read(io.StringIO(text_of(TABLES[form][0])), **first.arguments)
    given = {each.code for each in origin_of(data).notices}
    against = given & {"maybe-event", "maybe-censored", "count-unused", "kind-unused", "stray-value"}
    assert against == ({"maybe-censored"} if form in TRULY_OPEN else set())


def test_roles():
    found = suggest("no.,donor,sex,force,status,qty/1,a,m,2.5,failed,1/2,b,f,3.5,suspended,4/3,a,m,3,failed,2")
    roles = ["label", "covariate", "covariate", "load", "outcome", "count"]
    assert found.roles == dict(zip(found.columns, roles, strict=True))


def test_a_choice_says_what_decides():
    tested, run = suggest("force,fracture/2,0/3,1/4,1").suggestions
    assert "set beforehand" in tested.when
    assert "very load at which it failed" in run.when
    assert (tested.counts["injured"], run.counts["exact"]) == (2, 2)


def test_pooled_stresses_are_pointed_out_with_advice_that_works():
    table = pd.DataFrame({"Stress [MPa]": [300, 300, 260, 260, 280, 280], "cycles": [9, 12, 70, 95, 30, 22]})
    found = br.suggest(table)
    assert "--covariates Stress_MPa" in found.notes[0]
    fit = br.fit(br.read(table, **found.suggestions[0].arguments), covariates="Stress_MPa", bayes=False)
    assert fit.mle.parameters["coef[Stress_MPa]"].estimate < 0


def test_injured_controls_are_no_flaw():
    assert suggest(TABLES["deaths among the controls"][0]).suggestions[0].sure
    assert "0 may stand for unknown" in suggest("force,fracture/0,1/2,0/3,0/4,1/5,1").suggestions[0].why


@pytest.mark.parametrize(
    ("table", "column"),
    [
        ("km,mode/12,seal/31,shaft/18,seal/50,suspended/50,suspended", "mode"),
        ("km,failed,what/12,1,seal/31,1,shaft/18,1,seal/22,1,shaft/50,0,/40,0,", "what"),
        ("km,failed,cause/12,1,1/31,1,2/18,1,1/50,0,0/40,0,0", "cause"),
        ("km,cause/12,seal/31,shaft/18,seal/22,shaft", "cause"),
        ("km,failed,cause/12,1,seal/31,1,seal/50,0,/40,0,", None),
        ("km,failed,what/12,1,A/31,1,B/18,1,A/22,1,B/50,0,A/40,0,A", None),
        ("km,failed,material/12,1,A/31,1,B/18,1,A/22,1,B/50,0,C/40,0,C", None),
        ("km,failed,crack/12,1,2/31,1,3/18,1,2/22,1,3/50,0,/40,0,", None),
        ("force,fracture,mode/2,0,/3,0,/4,1,neck/5,1,shaft/6,1,neck", None),  # yes/no tests
    ],
)
def test_modes_of_failure_are_pointed_out(table, column):
    found = suggest(table)
    assert [note.split()[-2:] for note in found.notes if "--mode" in note] == [["--mode", f"{column}."]] * bool(column)
    assert "--mode" not in found.suggestions[0].flags


def test_where_is_heeded_and_repeated():
    first = suggest("lab,force,fracture/A,2,0/A,3,1/B,4,lost", where="lab=A").suggestions[0]
    assert first.flags == ["--load", "force", "--outcome", "fracture", "--where", "lab=A"]


def test_the_sheet_with_the_tests_is_found(tmp_path):
    with pd.ExcelWriter(tmp_path / "a.xlsx") as book:
        pd.DataFrame({"About": ["Made up", "for a test"]}).to_excel(book, sheet_name="Notes", index=False)
        pd.DataFrame({"force": [2, 3.5], "fracture": [0, 1]}).to_excel(book, sheet_name="Tests")
    found = br.suggest(tmp_path / "a.xlsx")
    assert found.suggestions[0].flags == ["--load", "force", "--outcome", "fracture", "--sheet", "Tests"]
    assert "'Notes'" in found.notes[0]


@pytest.mark.parametrize("verb", ["fit", "compare"])
def test_the_command_gives_the_same_as_data(command, tmp_path, verb):
    (tmp_path / "my tests.csv").write_text(text_of(TABLES["Weibull++ modes"][0]))
    run = command(verb, "my tests.csv", "--json")
    assert run.status == 2
    assert run.json == {"format": 1, **br.suggest("my tests.csv").to_dict()}
    assert '\n    bayesrisk fit "my tests.csv" --load "Time to F or S" --event "State F or S"\n' in run.err
