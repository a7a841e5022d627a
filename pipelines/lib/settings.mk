# The two ways to declare a setting, and the settings that belong to no one stage. perfcap checks every
# value before make sees it, as $(setting.NAME).

# $(call options,TOOL,NAME=option...) declares settings for a tool's options, and gives the options for
# those that are set. Their types, ranges and help are the tool's own.
options = $(strip $(foreach pair,$2, \
    $(call option,$1,$(firstword $(subst =, ,$(pair))),$(lastword $(subst =, ,$(pair))))))
option = $(call say,option,$2,$1,$3)$(call heeded,$2)$(foreach value,$(setting.$2),$(if \
    $(filter $2,$(switches)),--$(if $(filter off,$(value)),no-)$3,--$3=$(value)))

# $(call setting,NAME,VALUES,help) declares any other. VALUES is a|b|c for a choice, N:LOW:HIGH for a
# whole number, X:LOW:HIGH for any number, A-B for frames, AXIS, or else a word that stands for text.
setting = $(call say,setting,$1,$2,$3$(text.from-4))$(call heeded,$1)

# $(call only-for,METHOD,NAME...) refuses settings that the other method would pass over.
only-for = $(foreach name,$(if $(filter $1,$(or $(paper),default)),,$2),$(if \
    $(setting.$(name)),$(call refuse-setting,$(name) belongs to METHOD=$1)))

heeded = $(if $(filter $1,$(plan.typed)),$(if $(call defined,setting.$1),,$(warning \
    $1 is ignored: only a recipe or a stage can declare a setting)))

$(call setting,METHOD,default|paper,the best that we can do, or the published method and parameters)
$(call setting,DETECT,on|off,find people with the network: see perfcap-mocap(7) (default: on, but \
    off with METHOD=paper))
$(call setting,UNTIL,STAGE,stop after this stage; before pose or track there is no result but work/)
$(call setting,CAMERAS,NAMES,use only these cameras, as cam1,cam3)
$(call setting,CALIBRATION,PATH,a calibration in any format of pc-calib(1), in place of calibration.txt)
$(call setting,SCALE,X:1e-9:1e9,multiplies the calibration's lengths, as 0.001 for millimetres)
$(call setting,SYNC,given|auto|sound|motion,the cameras' delays: as offsets.txt has them, or found as \
    pc-sync(1) does (default: given, but see perfcap-calibrate(7)))
$(call setting,CHECK,on|off,refuse a take that the quick check finds a mistake in (default on))
$(call setting,FRAMES,A-B,only these frames, both ends included; a template or joints belong to the first)
$(call setting,REFERENCE,N:0:999999,the frame of the template or joints, from which tracking goes both \
    ways, and whose colours refinement matches (default: the first))
$(call setting,REPAIRS,FOLDER,corrected frames to track on from, in place of the take's repairs/)
$(call setting,EXPORT,LIST,which of these to write beside mesh/ or joints.tsv, or none (default: those \
    up to report that the result can give))
$(call setting,FPS,X:0.1:1000,frame rate, for tracking and playing (default: the videos', else 25))
$(call setting,UP,AXIS,which way is up, such as -y or +z (default: found from the cameras))
$(call setting,THREADS,N:0:4096,threads for each tool (default: one for each core))
$(call setting,SIMD,off|avx2|avx512|on,the widest vector unit to use (default on))
$(call setting,FRAME_CACHE,N:0:1000000,megabytes in TMPDIR for decoded frames that several stages read \
    (default: an eighth of the free memory))
$(call setting,ENGINE,local|slurm|parallel,where the tools run: see perfcap-cluster(7) (default local))
$(call setting,HOSTS,LOGINS,for ENGINE=parallel: ssh logins, as a,b, each with N/ before it for N jobs \
    at once; : is this machine)
$(call setting,SPLIT,on|off,track the chunks side by side, after a quick pass over them all (default: on \
    with a cluster's ENGINE))
$(call setting,JOBS,N:1:4096,commands at once (default: 2 here, or more as cores and memory allow; 100 on Slurm; \
    or as HOSTS has room for))

paper := $(filter paper,$(setting.METHOD))
positive = $(filter-out 0 -0,$1)

# Whether stages may use the network. One that does has the trait `network`; if that then cannot run,
# perfcap says so, and asks the recipe again with network.missing set.
network := $(and $(call has,pictures),$(call not,$(paper) $(filter off,$(setting.DETECT)) $(network.missing) \
    $(call has,other-skeleton)))
$(if $(and $(paper),$(filter on,$(setting.DETECT))),$(call refuse-setting,DETECT=on belongs to METHOD=default))

# For the tools that play a motion.
playback := FPS=fps UP=up
