# @package _global_
# A model for `winnow check --model`, from the text at train_corpus.
defaults:
  - override /recipe: checker

experiment: checker
train_corpus: ???
cap: 400000

checker:
  held_out_fraction: 0.1 # of the documents, on which confidence and thresholds are set
  false_alarms_per_million: 3.0 # words of that clean text, for each direction
  min_effect: 0.14 # keep a feature if its weight times its count reaches this; sets the file's size

  # Off unless asked for.
  style_sets: ["among, between", "amount, number", "fewer, less", "I, me"]

  # How often a writer who means the right-hand word writes the left-hand one. These are
  # assumptions in a few tiers, model-labelled from general knowledge, and not measurements.
  slip_rate: 0.001 # if not listed; less where the written word is far the rarer
  slip_rates:
    # Slips that usage guides warn of
    their -> there: 0.02
    there -> their: 0.02
    their -> they're: 0.02
    there -> they're: 0.02
    its -> it's: 0.02
    it's -> its: 0.02
    your -> you're: 0.02
    to -> too: 0.02
    then -> than: 0.02
    loose -> lose: 0.02
    loosing -> losing: 0.02
    looses -> loses: 0.02
    effect -> affect: 0.02
    affect -> effect: 0.02
    effects -> affects: 0.02
    affects -> effects: 0.02
    effected -> affected: 0.02
    whose -> who's: 0.02
    who's -> whose: 0.02
    lets -> let's: 0.02
    lead -> led: 0.02
    principle -> principal: 0.02
    principal -> principle: 0.02
    advise -> advice: 0.02
    advice -> advise: 0.02
    breath -> breathe: 0.02
    chose -> choose: 0.02
    choose -> chose: 0.02
    cant -> can't: 0.02
    wont -> won't: 0.02
    everyday -> every day: 0.02
    defiantly -> definitely: 0.02
    compliment -> complement: 0.02
    discreet -> discrete: 0.02
    discrete -> discreet: 0.02
    peak -> peek: 0.02
    peak -> pique: 0.02
    reign -> rein: 0.02
    stationary -> stationery: 0.02
    desert -> dessert: 0.02
    # Matters of style, in which many writers follow no rule
    less -> fewer: 0.2
    amount -> number: 0.2
    between -> among: 0.2
    i -> me: 0.02
    # Familiar, but rarer
    they're -> their: 0.005
    they're -> there: 0.005
    you're -> your: 0.005
    too -> to: 0.005
    than -> then: 0.005
    were -> we're: 0.005
    were -> where: 0.005
    where -> were: 0.005
    of -> off: 0.005
    no -> know: 0.005
    now -> know: 0.005
    know -> now: 0.005
    weather -> whether: 0.005
    except -> accept: 0.005
    accept -> except: 0.005
    quite -> quiet: 0.005
    quiet -> quite: 0.005
    past -> passed: 0.005
    passed -> past: 0.005
    here -> hear: 0.005
    hear -> here: 0.005
    new -> knew: 0.005
    though -> through: 0.005
    though -> thought: 0.005
    thought -> though: 0.005
    threw -> through: 0.005
    form -> from: 0.005
    are -> our: 0.005
    by -> buy: 0.005
    sight -> site: 0.005
    site -> sight: 0.005
    site -> cite: 0.005
    brake -> break: 0.005
    break -> brake: 0.005
    right -> write: 0.005
    hole -> whole: 0.005
    lose -> loose: 0.005
    theirs -> there's: 0.005
    there's -> theirs: 0.005

confusion_sets:
  - accept, except
  - accepted, excepted
  - access, excess
  - adapt, adopt
  - addition, edition
  - adverse, averse
  - advice, advise
  - affect, effect
  - affected, effected
  - affects, effects
  - aid, aide
  - aisle, isle
  - allowed, aloud
  - allusion, illusion
  - already, all ready
  - altar, alter
  - altogether, all together
  - among, between
  - amount, number
  - angel, angle
  - apart, a part
  - assent, ascent
  - bare, bear
  - base, bass
  - beat, beet
  - begin, being
  - belief, believe
  - berth, birth
  - blew, blue
  - board, bored
  - boarder, border
  - born, borne
  - bought, brought
  - bread, bred
  - break, brake
  - breath, breathe
  - by, buy
  - cant, can't
  - capital, capitol
  - casual, causal
  - cell, sell
  - cent, scent, sent
  - cereal, serial
  - choose, chose
  - chord, cord
  - cite, sight, site
  - cloths, clothes
  - coarse, course
  - collage, college
  - complement, compliment
  - complementary, complimentary
  - conscience, conscious
  - costumer, customer
  - council, counsel
  - country, county
  - cue, queue
  - dairy, diary
  - dear, deer
  - decent, descent
  - defiantly, definitely
  - desert, dessert
  - device, devise
  - die, dye
  - discreet, discrete
  - dual, duel
  - elicit, illicit
  - eminent, imminent
  - envelop, envelope
  - everyday, every day
  - expect, except
  - fair, fare
  - farther, father
  - feat, feet
  - feel, fell
  - fewer, less
  - field, filed
  - fined, find
  - fist, first
  - flair, flare
  - flew, flu
  - flour, flower
  - for, four
  - form, from
  - formally, formerly
  - forth, fourth
  - forward, foreword
  - foul, fowl
  - grate, great
  - groan, grown
  - guessed, guest
  - hair, hare
  - hall, haul
  - heal, heel
  - hear, here
  - heard, herd
  - higher, hire
  - hoarse, horse
  - hour, our
  - I, me
  - idle, idol
  - its, it's
  - knight, night
  - knot, not
  - know, no, now
  - knows, nose
  - lair, liar
  - later, latter
  - lead, led
  - lessen, lesson
  - lets, let's
  - lightening, lightning
  - loan, lone
  - lose, loose
  - loses, looses
  - losing, loosing
  - loss, lose
  - made, maid
  - mail, male
  - manger, manager
  - manner, manor
  - marital, martial
  - massage, message
  - maybe, may be
  - meat, meet
  - medal, metal
  - miner, minor
  - missed, mist
  - moral, morale
  - morning, mourning
  - naval, navel
  - new, knew
  - of, off
  - one, won
  - our, are
  - pain, pane
  - pair, pare, pear
  - passed, past
  - patience, patients
  - peace, piece
  - peak, peek, pique
  - pedal, peddle
  - peer, pier
  - personal, personnel
  - perspective, prospective
  - plain, plane
  - pole, poll
  - poor, pore, pour
  - pray, prey
  - precede, proceed
  - prefect, perfect
  - presence, presents
  - principal, principle
  - principals, principles
  - profit, prophet
  - proof, prove
  - quiet, quite
  - quit, quite
  - rain, reign, rein
  - raise, rise
  - read, red
  - real, reel
  - relief, relieve
  - right, write
  - road, rode
  - role, roll
  - root, route
  - sacred, scared
  - sail, sale
  - scene, seen
  - sea, see
  - seam, seem
  - sense, since
  - shone, shown
  - sights, sites
  - sole, soul
  - some, sum
  - son, sun
  - stair, stare
  - stake, steak
  - stationary, stationery
  - statue, statute
  - steal, steel
  - straight, strait
  - suit, suite
  - sweat, sweet
  - tail, tale
  - taught, taut
  - than, then
  - their, there, they're
  - theirs, there's
  - think, thing
  - thorough, through
  - threw, through, though, thought
  - throne, thrown
  - tide, tied
  - tired, tried
  - to, too, two
  - trail, trial
  - united, untied
  - vain, vein
  - vary, very
  - waist, waste
  - wait, weight
  - waive, wave
  - wander, wonder
  - ware, wear
  - wary, weary
  - way, weigh
  - wear, where
  - weather, whether
  - week, weak
  - well, we'll
  - were, where, we're
  - which, witch
  - whole, hole
  - whose, who's
  - wont, won't
  - would, wood
  - your, you're
