var 0..30000: net;
var 0..5: items;
constraint (net * 1190) div 1000 + items <= 60;
constraint (net * 1190) mod 7 = items;
solve satisfy;
